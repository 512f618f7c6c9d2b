#include "viscous/patch.h"

enum { MARGIN = 6 };

/* 120 times each node's weight, by powers of the way from the third node to the fourth. */
static const wm_eight POWERS[WM_PATCH] = {
    {1, 26, 66, 26, 1, 0},    {-5, -50, 0, 50, 5, 0},  {10, 20, -60, 20, 10, 0},
    {-10, 20, 0, -20, 10, 0}, {5, -20, 30, -20, 5, 0}, {-1, 5, -10, 10, -5, 1},
};

/* Gives the first node. */
WM_VECTORISED static size_t spline(double place, wm_eight *weights, wm_eight *slopes) {
    const long third = (long)place;
    const float t = (float)(place - (double)third);
    wm_eight value = POWERS[WM_PATCH - 1];
    wm_eight slope = {0};
#pragma GCC unroll 8
    for (size_t power = WM_PATCH - 1; power-- > 0;) {
        slope = slope * t + value;
        value = value * t + POWERS[power];
    }
    *weights = value * (1.0F / 120);
    *slopes = slope * (1.0F / 120);
    return (size_t)third - 2;
}

bool wm_patch_at(const wm_level *level, double x, double y, wm_patch *patch) {
    const double i = x / level->spacing + (double)wm_centre_column(level);
    const double j = y / level->spacing + (double)level->ny / 2;
    if (!(i > MARGIN && j > MARGIN && i < (double)level->nx - MARGIN && j < (double)level->ny - MARGIN)) {
        return false;
    }
    patch->first = spline(j, &patch->weights[1], &patch->slopes[1]) * level->stride +
                   spline(i, &patch->weights[0], &patch->slopes[0]);
    return true;
}

/* The middle node's value is taken off first, or its rounding would swamp the differences. */
WM_VECTORISED static void slopes_of(const float *p, size_t stride, const wm_patch *patch, double slopes[2]) {
    const float middle = p[2 * stride + 2];
    wm_eight rising = {0};
    wm_eight level = {0};
#pragma GCC unroll 8
    for (size_t j = 0; j < WM_PATCH; j++) {
        const wm_eight row = WM_EIGHT_AT(p + j * stride) - middle;
        rising += row * patch->slopes[1][j];
        level += row * patch->weights[1][j];
    }
    rising *= patch->weights[0];
    level *= patch->slopes[0];
    slopes[0] = (double)WM_SUM_OF_EIGHT(level);
    slopes[1] = (double)WM_SUM_OF_EIGHT(rising);
}

void wm_patch_velocity(const wm_level *level, const wm_patch *patch, double velocity[2]) {
    double slopes[2];
    slopes_of(level->stream_function + patch->first, level->stride, patch, slopes);
    velocity[0] = slopes[1] / level->spacing;
    velocity[1] = -slopes[0] / level->spacing;
}

WM_VECTORISED static void add_curl(float *w, size_t stride, const wm_patch *patch, float x, float y) {
    const wm_eight along = x * patch->weights[0];
    const wm_eight across = y * patch->slopes[0];
#pragma GCC unroll 8
    for (size_t j = 0; j < WM_PATCH; j++) {
        WM_SET_EIGHT(w + j * stride) += along * patch->slopes[1][j] - across * patch->weights[1][j];
    }
}

void wm_patch_push(const wm_level *level, const wm_patch *patch, const double impulse[2]) {
    const double scale = 1 / (level->spacing * level->spacing * level->spacing);
    add_curl(level->vorticity + patch->first, level->stride, patch, (float)(scale * impulse[0]),
             (float)(scale * impulse[1]));
}
