/* What a level and its parent give each other. */
#ifndef WM_VISCOUS_TRANSFER_H
#define WM_VISCOUS_TRANSFER_H

#include "viscous/level.h"

/* Tells the parent what is `covered`. */
void wm_cover(const wm_level *level, wm_level *parent);

/* Overwrites the parent's vorticity where a strip covers it, keeping circulation and impulse. It reads a row
 * of the strip below. */
void wm_coarsen(const wm_level *level, size_t strip);

/* Sets a strip's part of the `rim`, after so many of the finest level's steps. If the parent has just been
 * solved, that and the two outer rings of vorticity come from it. Half-way through the parent's step, the rim
 * is carried on from its past. The outermost level keeps zeros. */
void wm_fill_edges(const wm_level *level, size_t strip, size_t steps);

/* Sets the vorticity inside a level's outer rings from another nest's level, or from that one's parents. */
void wm_resample(const wm_level *source, const wm_level *level);

#endif
