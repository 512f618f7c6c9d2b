#include "viscous/walls.h"

#include <math.h>

/* The shorter waves of what is missing die out before they reach a wall. */
enum { WAVES = 4 };

/* The row, whole or not, that lies some widths above the channel's middle. */
static double row_at(const wm_level *level, const wm_channel *channel, double widths) {
    return (channel->middle + widths * channel->width) / level->spacing + (double)level->ny / 2;
}

bool wm_meets_walls(const wm_level *level, const wm_channel *channel) {
    return row_at(level, channel, -0.5) > 0 || row_at(level, channel, 0.5) < (double)level->ny;
}

void wm_fade_at_walls(const wm_level *level, const wm_channel *channel) {
    for (int side = -1; side <= 1; side += 2) {
        const double wall = row_at(level, channel, side * 0.5);
        const double row = side < 0 ? ceil(wall) : ceil(wall) - 1;
        if (row < 1 || row + 1 > (double)level->ny) {
            continue;
        }
        const float depth = (float)fabs(row - wall);
        const float pull = (1 - depth) * (1 - depth);
        float *w = level->vorticity + (size_t)row * level->stride;
        const float *inner = side < 0 ? w + level->stride : w - level->stride;
        for (size_t i = 0; i <= level->nx; i++) {
            w[i] += pull * (inner[i] * depth / (1 + depth) - w[i]);
        }
    }
}

/* An image is interpolated from rows that are between the walls, and from no others. */
void wm_reflect(const wm_level *level, const wm_channel *channel, size_t strip) {
    const double low = row_at(level, channel, -0.5);
    const double high = row_at(level, channel, 0.5);
    for (size_t j = strip * WM_STRIP; j < (strip + 1) * WM_STRIP; j++) {
        const double bounces = floor(((double)j - low) / (high - low));
        const double rest = (double)j - low - bounces * (high - low);
        const bool odd = fmod(bounces, 2) != 0;
        const double source = fmin(fmax(odd ? high - rest : low + rest, 0), (double)level->ny - 1);
        const double below = floor(source);
        const float sign = odd ? -1 : 1;
        const float weights[2] = {below < low ? 0 : sign * (float)(below + 1 - source),
                                  below + 1 >= high ? 0 : sign * (float)(source - below)};
        float *out = level->vorticity + j * level->stride;
        const float *first = level->vorticity + (size_t)(below < low ? below + 1 : below) * level->stride;
        const float *second =
            level->vorticity + (size_t)(below + 1 >= high ? below : below + 1) * level->stride;
        for (size_t i = 0; i <= level->nx && bounces != 0; i++) {
            out[i] = weights[0] * first[i] + weights[1] * second[i];
        }
    }
}

/* One wave of the stream function along a wall, less the stream's. */
static double wave_on(const wm_level *level, double row, const float *along) {
    const float *p = level->stream_function + (size_t)row * level->stride;
    const double share = row - floor(row);
    double sum = 0;
    for (size_t i = 1; i < level->nx; i++) {
        const double own = (1 - share) * (double)p[i] + share * (double)p[i + level->stride];
        sum += (own - wm_undisturbed(level, (double)i, row)) * (double)along[i];
    }
    return 2 * sum / (double)level->nx;
}

void wm_close_walls(const wm_level *level, const wm_channel *channel, float *along) {
    const double low = row_at(level, channel, -0.5);
    const double high = row_at(level, channel, 0.5);
    for (size_t wave = 1; wave <= WAVES && low > 0 && high < (double)level->ny; wave++) {
        const double k = M_PI * (double)wave / (double)level->nx;
        for (size_t i = 0; i <= level->nx; i++) {
            along[i] = (float)sin(k * (double)i);
        }
        const double lower = wave_on(level, low, along) / sinh(k * (high - low));
        const double upper = wave_on(level, high, along) / sinh(k * (high - low));
        for (size_t j = 0; j <= level->ny; j++) {
            const float size =
                (float)(lower * sinh(k * (high - (double)j)) + upper * sinh(k * ((double)j - low)));
            float *p = level->stream_function + j * level->stride;
            for (size_t i = 0; i <= level->nx; i++) {
                p[i] -= size * along[i];
            }
        }
    }
}
