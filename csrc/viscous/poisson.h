/* The stream function of one level, from its vorticity and its rim. A sine transform along x leaves, for each
 * wave, an equation along y whose response to a source falls by a fixed ratio from row to row. So a strip
 * needs only one number a wave from each side, and the strips can be solved apart. */
#ifndef WM_VISCOUS_POISSON_H
#define WM_VISCOUS_POISSON_H

#include "viscous/level.h"

/* Sets the level's `sine`, `waves` and `carried`. */
wm_status wm_poisson_prepare(wm_arena *arena, wm_level *level);

/* Four stages, each of which must be finished for the whole level before the next begins. `work` has room for
 * nx. The short ones are done by halves, so that little passes between two cores. */
void wm_poisson_inwards(const wm_level *level, size_t strip, wm_lanes *work);
void wm_poisson_sum(const wm_level *level, size_t half);
void wm_poisson_share(const wm_level *level, size_t half);
void wm_poisson_outwards(const wm_level *level, size_t strip, wm_lanes *work);

#endif
