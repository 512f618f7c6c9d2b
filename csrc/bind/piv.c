/* Vortices and pressure in a field. */
#include "bind/bind.h"
#include "bind/grid.h"

#include "piv/gamma.h"
#include "piv/paths.h"
#include "piv/vortices.h"

/* gamma(grid, u, v, radius, relative) */
static int gamma_layer(lua_State *L) {
    const wm_grid grid = wm_check_grid(L);
    const double *u = wm_check_layer(L, 2, &grid);
    const double *v = wm_check_layer(L, 3, &grid);
    const size_t radius = wm_check_size(L, 4);
    const bool relative = lua_toboolean(L, 5);
    luaL_argcheck(L, radius >= 1 && radius <= WM_MAX_GAMMA_RADIUS, 4, "out of range");
    wm_check(L, wm_gamma(&grid, u, v, radius, relative, wm_push_layer(L, &grid)));
    return 1;
}

/* find_vortices(grid, gamma2, vorticity, threshold, fewest, layers): a list of arrays of x, y, circulation,
 * area, and the integral of each of the layers, which are optional. */
static int find_vortices(lua_State *L) {
    const wm_grid grid = wm_check_grid(L);
    const double *gamma2 = wm_check_layer(L, 2, &grid);
    const double *vorticity = wm_check_layer(L, 3, &grid);
    const double threshold = luaL_checknumber(L, 4);
    const size_t fewest = wm_check_size(L, 5);
    luaL_argcheck(L, fewest >= 1, 5, "out of range");
    wm_integrands integrands = {{NULL}};
    const wm_columns layers =
        lua_isnoneornil(L, 6) ? (wm_columns){NULL, 0, grid.nx * grid.ny} : wm_check_columns(L, 6);
    luaL_argcheck(L, layers.count <= WM_MOST_INTEGRALS && layers.n == grid.nx * grid.ny, 6,
                  "layers expected");
    for (size_t k = 0; k < layers.count; k++) {
        integrands.layers[k] = layers.values[k];
    }
    wm_arena *arena = wm_push_arena(L);
    wm_vortex *found = wm_scratch(L, arena, grid.nx * grid.ny / fewest, sizeof *found);
    size_t count = 0;
    wm_check(L, wm_find_vortices(&grid, gamma2, vorticity, integrands, threshold, fewest, found, &count));
    const wm_columns out = wm_push_columns(L, arena, 4 + layers.count, count);
    for (size_t i = 0; i < count; i++) {
        out.values[0][i] = found[i].x;
        out.values[1][i] = found[i].y;
        out.values[2][i] = found[i].circulation;
        out.values[3][i] = found[i].area;
        for (size_t k = 0; k < layers.count; k++) {
            out.values[4 + k][i] = found[i].integrals[k];
        }
    }
    return 1;
}

/* integrate_paths(grid, along_x, along_y) */
static int integrate_paths(lua_State *L) {
    const wm_grid grid = wm_check_grid(L);
    const double *along_x = wm_check_layer(L, 2, &grid);
    const double *along_y = wm_check_layer(L, 3, &grid);
    wm_check(L, wm_integrate_paths(&grid, along_x, along_y, wm_push_layer(L, &grid)));
    return 1;
}

void wm_bind_piv(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"gamma", gamma_layer},
        {"find_vortices", find_vortices},
        {"integrate_paths", integrate_paths},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
