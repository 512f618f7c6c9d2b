/* Vortices as connected regions in which |Gamma2| exceeds a threshold. */
#ifndef WM_PIV_VORTICES_H
#define WM_PIV_VORTICES_H

#include "piv/grid.h"

enum { WM_MOST_INTEGRALS = 4 };

typedef struct {
    double x, y; /* the peak of its smoothed vorticity */
    double circulation;
    double area;
    double integrals[WM_MOST_INTEGRALS];
} wm_vortex;

/* Layers to integrate over each vortex; those not wanted are NULL. NaN in a layer counts as 0. */
typedef struct {
    const double *layers[WM_MOST_INTEGRALS];
} wm_integrands;

/* A region takes in the holes that it encloses, and its edge is placed to a fraction of a cell. Those of
 * under `fewest` >= 1 nodes are left out, so `vortices` needs room for nx ny / fewest. */
wm_status wm_find_vortices(const wm_grid *grid, const double *gamma2, const double *vorticity,
                           wm_integrands integrands, double threshold, size_t fewest, wm_vortex *vortices,
                           size_t *count);

#endif
