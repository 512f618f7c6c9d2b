/* The viscous solver's grids with no foil in them: to size a run, and to test them against an exact flow. */
#include "bind/array.h"
#include "bind/bind.h"

#include "viscous/nest.h"
#include "viscous/solver.h"

#include <math.h>
#include <string.h>

static wm_nest *plan_nest(lua_State *L, wm_arena *arena) {
    const size_t resolution = wm_check_size(L, 1);
    luaL_argcheck(L, resolution >= 8 && resolution <= 1000000, 1, "out of range");
    wm_check(L, wm_viscous_check_size(resolution));
    wm_nest *nest = memset(wm_scratch(L, arena, 1, sizeof *nest), 0, sizeof *nest);
    (void)wm_nest_plan(nest, resolution, (double)INFINITY);
    return nest;
}

/* viscous_grids(resolution): the cells along x and along y of each. It refuses those that would not fit. */
static int grids(lua_State *L) {
    const wm_nest *nest = plan_nest(L, wm_push_arena(L));
    double *nx = wm_push_array(L, nest->count)->values;
    double *ny = wm_push_array(L, nest->count)->values;
    for (size_t l = 0; l < nest->count; l++) {
        nx[l] = (double)nest->levels[l].nx;
        ny[l] = (double)nest->levels[l].ny;
    }
    return 2;
}

static void fill_level(lua_State *L, const wm_level *level) {
    for (size_t j = 0; j <= level->ny; j++) {
        for (size_t i = 0; i <= level->nx; i++) {
            lua_pushvalue(L, 5);
            lua_pushnumber(L, ((double)i - (double)wm_centre_column(level)) * level->spacing);
            lua_pushnumber(L, ((double)j - (double)level->ny / 2) * level->spacing);
            lua_call(L, 2, 1);
            level->vorticity[j * level->stride + i] = (float)lua_tonumber(L, -1);
            lua_pop(L, 1);
        }
    }
}

/* free_flow(resolution, viscosity, step, steps, vorticity(x, y), x, y): u and v there, after those steps in a
 * unit stream. */
static int free_flow(lua_State *L) {
    const size_t steps = wm_check_size(L, 4);
    const wm_array *x = wm_check_array(L, 6);
    const double *y = wm_check_values(L, 7, x->n);
    wm_arena *arena = wm_push_arena(L);
    wm_nest *nest = plan_nest(L, arena);
    nest->viscosity = luaL_checknumber(L, 2);
    nest->step = luaL_checknumber(L, 3);
    nest->stream[0] = 1;
    wm_check(L, wm_nest_create(arena, nest));
    for (size_t l = 0; l < nest->count; l++) {
        fill_level(L, &nest->levels[l]);
    }
    wm_nest_solve(nest);
    while (nest->steps < steps) {
        wm_nest_work_ahead(nest);
        wm_nest_begin_transport(nest);
        wm_nest_end_transport(nest);
        wm_nest_solve(nest);
    }
    wm_team_rest(&nest->team);
    double *u = wm_push_array(L, x->n)->values;
    double *v = wm_push_array(L, x->n)->values;
    for (size_t i = 0; i < x->n; i++) {
        double found[2];
        wm_nest_velocity(nest, x->values[i], y[i], found);
        u[i] = found[0];
        v[i] = found[1];
    }
    return 2;
}

void wm_bind_viscous(lua_State *L) {
    luaL_setfuncs(L, (const luaL_Reg[]){{"viscous_grids", grids}, {"free_flow", free_flow}, {NULL, NULL}}, 0);
}
