/* Force partitioning of one frame (Menon and Mittal 2021), per unit density and span. With phi a load's
 * influence potential, e the motion that it belongs to, and n pointing into the fluid,
 *
 *     load = -2 Int Q phi dA + Loop phi a . n ds + nu Loop w (e - grad phi) . dl
 *
 * where a is the surface's acceleration, and w the vorticity there less that of its turning. */
#ifndef WM_PIV_PARTITION_H
#define WM_PIV_PARTITION_H

#include "piv/grid.h"
#include "piv/influence.h"

typedef struct {
    const wm_grid *grid;
    const double *u, *v;
    const wm_body *bodies; /* `interval` before the frame, at it, and as long after */
    double interval;
    double complex pivot;
} wm_partition_frame;

typedef struct {
    double *layers[WM_LOADS]; /* -2 Q phi; NaN at a node that touches no cell of measured fluid */
    double added_mass[WM_LOADS];
    double viscous[WM_LOADS]; /* per unit of viscosity */
    double standoff;          /* the mean distance from the surface to the nearest velocity, m */
} wm_partition;

/* `layers` must be set. Small holes that touch neither the foil nor the frame's edge are bridged. */
wm_status wm_partition_of(const wm_partition_frame *frame, wm_partition *out);

#endif
