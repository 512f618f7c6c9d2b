/* Values between samples. */
#ifndef WM_SIGNAL_INTERPOLATE_H
#define WM_SIGNAL_INTERPOLATE_H

#include "core/status.h"

#include <stddef.h>

enum { WM_STENCIL = 6 };

/* The value at one position is the sum of weights[k] * x[first + k]. */
typedef struct {
    size_t first;
    double weights[WM_STENCIL];
} wm_stencil;

/* A quintic through the six nearest of n >= 6 samples; a straight line beyond the ends.
 * `position` is finite and counts samples from 0. */
wm_stencil wm_stencil_at(double position, size_t n);

static inline double wm_stencil_apply(const wm_stencil *stencil, const double *x) {
    const double *near = x + stencil->first;
    const double *w = stencil->weights;
    return (w[0] * near[0] + w[1] * near[1]) + (w[2] * near[2] + w[3] * near[3]) +
           (w[4] * near[4] + w[5] * near[5]);
}

/* Evenly spaced samples at m positions. A position outside the record gives NaN. */
wm_status wm_interpolate(const double *x, size_t n, const double *positions, size_t m, double *out);

/* A cubic spline through (t, x) at m times; t must rise. A time outside the record gives NaN. */
wm_status wm_interpolate_uneven(const double *t, const double *x, size_t n, const double *times, size_t m,
                                double *out);

/* Straight lines through n >= 2 points (x, y), at m places; x must rise. A place outside x by more than
 * rounding gives NaN. Returns how many do. */
size_t wm_interpolate_linear(const double *x, const double *y, size_t n, const double *places, size_t m,
                             double *out);

/* Bridges runs of at most `longest` missing values with a spline. Longer runs, and runs at either end,
 * stay NaN. `out` may be `x`. */
wm_status wm_fill_gaps(const double *x, size_t n, size_t longest, double *out, size_t *filled);

#endif
