#include "viscous/transport.h"

#include <math.h>
#include <string.h>

/* Added and taken away, it rounds off values below 1e-19. They would fade into subnormal numbers, which are
 * slow. */
#define FLOOR 1e-12F

enum { CARRY, SPREAD, DAMP, OWN, NOW, ONE_AGO, TWO_AGO, SCALES };

/* Eight nodes, and their neighbours to the west and east. */
typedef struct {
    wm_eight west, here, east;
} trio;

#define TRIO_AT(address) \
    { WM_EIGHT_AT((address)-1), WM_EIGHT_AT(address), WM_EIGHT_AT((address) + 1) }

/* It runs over the ends too, which keeps its vectors whole and aligned. */
WM_VECTORISED static void transport_span(const wm_level *level, size_t at, size_t n,
                                         const float given[SCALES]) {
    const size_t stride = level->stride;
    const float *w = level->vorticity + at;
    const float *p = level->stream_function + at;
    const float *last = level->rates[0] + at;
    float *older = level->rates[1] + at;
    float *next = level->spare + at;
    float scales[SCALES];
    memcpy(scales, given, sizeof scales);
    for (size_t i = 0; i < n; i += 8, w += 8, p += 8) {
        const trio up = TRIO_AT(w + stride);
        const trio mid = TRIO_AT(w);
        const trio down = TRIO_AT(w - stride);
        const wm_eight rise = up.here - down.here;
        const wm_eight run = mid.east - mid.west;
        /* Twelve times the Jacobian, by the stream function at each neighbour. */
        const wm_eight jacobian = (WM_EIGHT_AT(p + 1) * (rise + (up.east - down.east)) -
                                   WM_EIGHT_AT(p - 1) * (rise + (up.west - down.west))) +
                                  (WM_EIGHT_AT(p - stride) * (run + (down.east - down.west)) -
                                   WM_EIGHT_AT(p + stride) * (run + (up.east - up.west))) +
                                  ((WM_EIGHT_AT(p + stride + 1) * (up.here - mid.east) +
                                    WM_EIGHT_AT(p + stride - 1) * (mid.west - up.here)) +
                                   (WM_EIGHT_AT(p - stride + 1) * (mid.east - down.here) +
                                    WM_EIGHT_AT(p - stride - 1) * (down.here - mid.west)));
        const wm_eight near = (mid.east + mid.west) + (up.here + down.here);
        const wm_eight far = (WM_EIGHT_AT(w + 2) + WM_EIGHT_AT(w - 2)) +
                             (WM_EIGHT_AT(w + 2 * stride) + WM_EIGHT_AT(w - 2 * stride));
        const wm_eight rate = scales[CARRY] * jacobian +
                              (scales[SPREAD] * near - (scales[DAMP] * far + scales[OWN] * mid.here));
        const wm_eight past =
            scales[ONE_AGO] * WM_EIGHT_AT(last + i) + scales[TWO_AGO] * WM_EIGHT_AT(older + i);
        WM_SET_EIGHT(next + i) = (mid.here + (scales[NOW] * rate + past) + FLOOR) - FLOOR;
        WM_SET_EIGHT(older + i) = rate;
    }
}

/* Rounded to 20 bits, so that the weights of a stencil sum to nothing in single precision. */
static float rounded(double x, double largest) {
    const double unit = ldexp(1, ilogb(largest) - 20);
    return (float)(round(x / unit) * unit);
}

void wm_transport(const wm_level *level, size_t strip, double viscosity, double damping,
                  const double weights[3]) {
    const double h = level->spacing;
    const double diffusion = viscosity / (h * h) + 4 * damping / h;
    const float spread = rounded(diffusion, diffusion);
    const float damp = rounded(damping / h, diffusion);
    const float scales[SCALES] = {
        (float)(1 / (12 * h * h)), spread,           damp, 4 * (spread - damp), (float)weights[0],
        (float)weights[1],         (float)weights[2]};
    const size_t nx = level->nx;
    const size_t from = (level->covered.from + 7) / 8 * 8;
    const size_t to = level->covered.to / 8 * 8;
    const size_t end = (strip + 1) * WM_STRIP;
    for (size_t j = strip * WM_STRIP; j < end + (end == level->ny); j++) {
        const size_t at = j * level->stride;
        const size_t depth = j < level->ny - j ? j : level->ny - j;
        if (depth < 2) {
            memcpy(level->spare + at, level->vorticity + at, nx * sizeof *level->spare);
        } else if (depth >= level->covered.depth && from < to) {
            transport_span(level, at, from, scales);
            transport_span(level, at + to, nx - to, scales);
        } else {
            transport_span(level, at, nx, scales);
        }
        memcpy(level->spare + at, level->vorticity + at, 2 * sizeof *level->spare);
        memcpy(level->spare + at + nx - 1, level->vorticity + at + nx - 1, 2 * sizeof *level->spare);
    }
}

WM_VECTORISED static float fastest_in_row(const float *p, ptrdiff_t n, ptrdiff_t s) {
    float found = 0;
#ifndef __clang__ /* It cannot vectorise a maximum that must allow for NaN, and warns. */
#pragma omp simd reduction(max : found)
#endif
    for (ptrdiff_t i = 1; i < n; i++) {
        const float speed = fabsf(p[i + s] - p[i - s]) + fabsf(p[i + 1] - p[i - 1]);
        found = speed > found ? speed : found;
    }
    return found;
}

double wm_fastest_flow(const wm_level *level, size_t strip) {
    float found = 0;
    for (size_t j = strip == 0 ? 1 : strip * WM_STRIP; j < (strip + 1) * WM_STRIP; j++) {
        const float *row = level->stream_function + j * level->stride;
        found = fmaxf(found, fastest_in_row(row, (ptrdiff_t)level->nx, (ptrdiff_t)level->stride));
    }
    return (double)found / (2 * level->spacing);
}
