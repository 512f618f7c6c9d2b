/* What the bindings of fields share. */
#ifndef WM_BIND_GRID_H
#define WM_BIND_GRID_H

#include "bind/array.h"
#include "piv/grid.h"

/* From argument 1. */
wm_grid wm_check_grid(lua_State *L);

static inline double *wm_check_layer(lua_State *L, int index, const wm_grid *grid) {
    return wm_check_values(L, index, grid->nx * grid->ny);
}

static inline double *wm_push_layer(lua_State *L, const wm_grid *grid) {
    return wm_push_array(L, grid->nx * grid->ny)->values;
}

#endif
