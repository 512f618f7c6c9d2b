#include "viscous/transfer.h"

#include <math.h>
#include <stdbool.h>

/* The parent's node under the level's node (0, 0). */
static size_t corner_of(const wm_level *level) {
    const wm_level *parent = level->parent;
    return (parent->ny / 2 - level->ny / 4) * parent->stride + wm_centre_column(parent) -
           wm_centre_column(level) / 2;
}

void wm_cover(const wm_level *level, wm_level *parent) {
    const size_t column = corner_of(level) % parent->stride;
    parent->covered.depth = corner_of(level) / parent->stride + 2;
    parent->covered.from = column + 2;
    parent->covered.to = column + level->nx / 2 - 1;
}

/* Weights of 1, 2 and 1 each way. The parent's nodes from 2 to n - 2 are set, eight at a time. */
WM_VECTORISED static void coarsen_row(float *out, const float *w, size_t n, size_t s) {
    for (size_t next = 2; next + 2 <= n; next += 8) {
        const size_t k = next + 9 <= n ? next : n - 9;
        wm_eight across[2];
#pragma GCC unroll 2
        for (size_t half = 0; half < 2; half++) {
            const float *at = w + 2 * k + 8 * half - 1;
            const wm_eight west = (WM_EIGHT_AT(at - s) + WM_EIGHT_AT(at + s)) + 2 * WM_EIGHT_AT(at);
            const wm_eight here =
                (WM_EIGHT_AT(at + 1 - s) + WM_EIGHT_AT(at + 1 + s)) + 2 * WM_EIGHT_AT(at + 1);
            const wm_eight east =
                (WM_EIGHT_AT(at + 2 - s) + WM_EIGHT_AT(at + 2 + s)) + 2 * WM_EIGHT_AT(at + 2);
            across[half] = (west + east) + 2 * here;
        }
        WM_SET_EIGHT(out + k) = WM_SHUFFLE(across[0], across[1], 0, 2, 4, 6, 8, 10, 12, 14) / 16;
    }
}

void wm_coarsen(const wm_level *level, size_t strip) {
    const wm_level *parent = level->parent;
    for (size_t j = strip == 0 ? 4 : strip * WM_STRIP; j < (strip + 1) * WM_STRIP && j + 4 <= level->ny;
         j += 2) {
        coarsen_row(parent->vorticity + corner_of(level) + j / 2 * parent->stride,
                    level->vorticity + j * level->stride, level->nx / 2, level->stride);
    }
}

/* A line of the parent's nodes at the level's node `at`: itself, or a cubic midway between two. */
static inline float along(const float *line, ptrdiff_t stride, size_t at) {
    const float *x = line + (ptrdiff_t)(at / 2) * stride;
    return at % 2 == 0 ? x[0] : (9 * (x[0] + x[stride]) - (x[-stride] + x[2 * stride])) / 16;
}

static inline float between(const float *corner, size_t stride, size_t i, size_t j) {
    const float *x = corner + j / 2 * stride + i / 2;
    return (x[0] + x[i % 2] + x[j % 2 * stride] + x[j % 2 * stride + i % 2]) / 4;
}

/* The level and its parent have the same `stream` here. */
static void take_from_parent(const wm_level *level, size_t first, size_t end, const wm_rim *kept) {
    const size_t nx = level->nx;
    const size_t wide = level->parent->stride;
    const float *outer_w = level->parent->vorticity + corner_of(level);
    const float *outer_p = level->parent->stream_function + corner_of(level);
    for (size_t j = first; j < end; j++) {
        float *w = level->vorticity + j * level->stride;
        const bool whole = j < 2 || j + 2 > level->ny;
        for (size_t i = 0; i <= nx; i += whole || i != 1 ? 1 : nx - 2) {
            w[i] = between(outer_w, wide, i, j);
        }
        const double start = wm_undisturbed(level, 0, (double)j);
        const double slope = -level->spacing * level->stream[1];
        float *edge = j == 0 ? kept->bottom : j == level->ny ? kept->top : NULL;
        for (size_t i = 0; edge != NULL && i < nx; i++) {
            edge[i] = along(outer_p + j / 2 * wide, 1, i) - (float)(start + slope * (double)i);
        }
        kept->left[j] = along(outer_p, (ptrdiff_t)wide, j) - (float)start;
        kept->right[j] = along(outer_p + nx / 2, (ptrdiff_t)wide, j) - (float)(start + slope * (double)nx);
    }
}

/* One side of the rim, as a mixture of the same side at three past times. */
WM_VECTORISED static void mix(float *out, const float *const past[3], const float weights[3], size_t first,
                              size_t end) {
    for (size_t i = first; i < end; i++) {
        out[i] = weights[0] * past[0][i] + weights[1] * past[1][i] + weights[2] * past[2][i];
    }
}

void wm_fill_edges(const wm_level *level, size_t strip, size_t steps) {
    /* A constant, a line and a parabola, half a step beyond their last point. */
    static const float onwards[3][3] = {{1, 0, 0}, {1.5F, -0.5F, 0}, {1.875F, -1.25F, 0.375F}};
    if (level->parent == NULL) {
        return;
    }
    const size_t first = strip * WM_STRIP;
    const size_t end = first + WM_STRIP + (first + WM_STRIP == level->ny);
    const size_t number = steps / level->parent->pace;
    const bool fresh = steps % level->parent->pace == 0;
    const float *weights = onwards[fresh ? 0 : number < 2 ? number : 2];
    const wm_rim *a = &level->past[number % 3];
    const wm_rim *b = &level->past[(number + 2) % 3];
    const wm_rim *c = &level->past[(number + 1) % 3];
    if (fresh) {
        take_from_parent(level, first, end, a);
    }
    mix(level->rim.left, (const float *[]){a->left, b->left, c->left}, weights, first, end);
    mix(level->rim.right, (const float *[]){a->right, b->right, c->right}, weights, first, end);
    if (first == 0) {
        mix(level->rim.bottom, (const float *[]){a->bottom, b->bottom, c->bottom}, weights, 0, level->nx);
    }
    if (end > level->ny) {
        mix(level->rim.top, (const float *[]){a->top, b->top, c->top}, weights, 0, level->nx);
    }
}

static float vorticity_at(const wm_level *level, double x, double y) {
    for (; level != NULL; level = level->parent) {
        const double i = x / level->spacing + (double)wm_centre_column(level);
        const double j = y / level->spacing + (double)level->ny / 2;
        if (i >= 0 && j >= 0 && i < (double)level->nx && j < (double)level->ny) {
            const float *w = level->vorticity + (size_t)j * level->stride + (size_t)i;
            const float a = (float)(i - floor(i));
            const float b = (float)(j - floor(j));
            return (1 - b) * (w[0] + a * (w[1] - w[0])) +
                   b * (w[level->stride] + a * (w[level->stride + 1] - w[level->stride]));
        }
    }
    return 0;
}

void wm_resample(const wm_level *source, const wm_level *level) {
    for (size_t j = 2; j + 2 <= level->ny; j++) {
        for (size_t i = 2; i + 2 <= level->nx; i++) {
            level->vorticity[j * level->stride + i] =
                vorticity_at(source, ((double)i - (double)wm_centre_column(level)) * level->spacing,
                             ((double)j - (double)level->ny / 2) * level->spacing);
        }
    }
}
