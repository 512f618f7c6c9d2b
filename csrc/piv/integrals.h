/* Weighted sums over frames that hold a foil. Every window of the impulse method is a product of a function
 * of x and a function of y, so each of its integrals is a sum of such terms. */
#ifndef WM_PIV_INTEGRALS_H
#define WM_PIV_INTEGRALS_H

#include "piv/immerse.h"

/* WM_STRESS is (v^2 - u^2) / 2, and w is the vorticity. */
typedef enum { WM_U, WM_V, WM_UV, WM_STRESS, WM_W, WM_UW, WM_VW, WM_QUANTITIES } wm_quantity;

/* The sum over nodes (i, j) of quantity * along_x[i] * along_y[j]. */
typedef struct {
    wm_quantity quantity;
    const double *along_x;
    const double *along_y;
} wm_term;

typedef struct {
    double *const *u;
    double *const *v;
    const wm_body *bodies;
    size_t count;
} wm_frames;

/* sums[term][frame], with two terms more for the immersion's `removed`. Only the first three fields of `how`
 * are read. `blocked` is a layer: the first frame, from 1, in which a node could not be filled and was taken
 * as 0; and NaN elsewhere. */
wm_status wm_integrate_frames(const wm_immersion *how, const wm_frames *frames, const wm_term *terms,
                              size_t count, double *const *sums, double *blocked);

#endif
