/* The quintic B-spline's weights on the 6 x 6 nodes round a place, and their slopes by that place. Velocity
 * from the stream function is then free of divergence, and vorticity from a force is its transpose, so work
 * is kept. A cubic leaves over twice the noise in the loads as the foil crosses cells. */
#ifndef WM_VISCOUS_PATCH_H
#define WM_VISCOUS_PATCH_H

#include "viscous/level.h"

#include <stdbool.h>

enum { WM_PATCH = 6 };

typedef struct {
    wm_eight weights[2], slopes[2]; /* along x and along y; their last two lanes are 0 */
    size_t first;
} wm_patch;

/* False if the place is not well inside the level. */
bool wm_patch_at(const wm_level *level, double x, double y, wm_patch *patch);

void wm_patch_velocity(const wm_level *level, const wm_patch *patch, double velocity[2]);

void wm_patch_push(const wm_level *level, const wm_patch *patch, const double impulse[2]);

#endif
