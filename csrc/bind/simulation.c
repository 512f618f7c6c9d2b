/* A simulation in progress, in units of the chord, the stream and the fluid's density. Its inputs at each
 * time are 14 values: the first four coordinates, their rates, their accelerations, and the stream's u and v.
 */
#include "bind/array.h"
#include "bind/bind.h"

#include "coupling/coupling.h"
#include "viscous/solver.h"
#include "vortex/solver.h"

#include <string.h>

#define SIMULATION_TYPE "wm.Simulation"

enum { INPUTS = 3 * WM_FIRST_MODE + 2, OUTPUTS = 3 * WM_FIRST_MODE + 5 + WM_DIAGNOSTICS + WM_MODES };

typedef struct {
    wm_arena arena;
    bool running;
    wm_coupling coupling;
    bool viscous;
} simulation;

static int release(lua_State *L) {
    simulation *self = luaL_checkudata(L, 1, SIMULATION_TYPE);
    self->running = false;
    wm_arena_free(&self->arena);
    return 0;
}

static wm_coupling *check_running(lua_State *L) {
    simulation *self = luaL_checkudata(L, 1, SIMULATION_TYPE);
    luaL_argcheck(L, self->running, 1, "it has ended");
    return &self->coupling;
}

/* The field stays on the stack. */
static const double *numbers(lua_State *L, const char *name, size_t count) {
    lua_getfield(L, 1, name);
    return wm_check_values(L, lua_gettop(L), count);
}

/* Each field is a list in the order of its C struct. */
static void read_structure(lua_State *L, wm_structure *structure) {
    const double *body = numbers(L, "body", 6);
    const double *joints = numbers(L, "joints", (size_t)8 * WM_FIRST_MODE);
    const double *flaps = numbers(L, "flaps", 6);
    const double *sheet = numbers(L, "membrane", 6);
    structure->pivot = body[0];
    structure->imbalance = body[1];
    structure->arm = body[2];
    structure->arm_stop = (wm_stop){body[3], body[4], body[5]};
    for (size_t k = 0; k < WM_FIRST_MODE; k++) {
        const double *j = joints + 8 * k;
        structure->joints[k] = (wm_joint){j[0] != 0, j[1], j[2], j[3], j[4], {j[5], j[6], j[7]}};
    }
    structure->flaps[0] = (wm_flap){flaps[0], flaps[1], flaps[2]};
    structure->flaps[1] = (wm_flap){flaps[3], flaps[4], flaps[5]};
    structure->membrane = (wm_membrane){sheet[0] != 0, sheet[1], sheet[2], sheet[3], sheet[4], sheet[5]};
}

static wm_state state_of(const double *inputs) {
    wm_state state = {{0}, {0}, {0}};
    memcpy(state.q, inputs, WM_FIRST_MODE * sizeof *inputs);
    memcpy(state.rate, inputs + WM_FIRST_MODE, WM_FIRST_MODE * sizeof *inputs);
    memcpy(state.acceleration, inputs + (size_t)2 * WM_FIRST_MODE, WM_FIRST_MODE * sizeof *inputs);
    return state;
}

enum { NONE, VORTEX, PLAIN_VORTEX, VISCOUS };

static wm_flow_solver make_solver(lua_State *L, int kind, double step, double width, wm_arena *arena) {
    wm_flow_solver solver = wm_no_fluid();
    if (kind == VISCOUS) {
        const double *own = numbers(L, "solver", 4);
        luaL_argcheck(L,
                      own[1] >= 8 && own[1] <= 1e6 && own[2] >= WM_PLATE && own[2] <= WM_NACA &&
                          own[3] >= 0 && own[3] <= 1,
                      1, "out of range");
        const wm_viscous_settings settings = {step,   own[0], (size_t)own[1], (wm_section_kind)own[2],
                                              own[3], width};
        wm_check(L, wm_viscous_solver(arena, &settings, &solver));
    } else if (kind != NONE) {
        const double *own = numbers(L, "solver", 2);
        wm_check(L, wm_vortex_solver(arena,
                                     &(wm_vortex_settings){step, own[0], own[1], width, kind == PLAIN_VORTEX},
                                     &solver));
    }
    return solver;
}

/* simulation(model, solver, first inputs, earlier). A viscous one takes over the flow and the structure's
 * state from an earlier one, if that is given. model.flow is { step, force scale, width between walls }, and
 * model.solver is the rest of that solver's settings. */
static int begin(lua_State *L) {
    static const char *const solvers[] = {"none", "vortex", "plain vortex", "viscous", NULL};
    luaL_checktype(L, 1, LUA_TTABLE);
    const int kind = luaL_checkoption(L, 2, NULL, solvers);
    const double *inputs = wm_check_values(L, 3, INPUTS);
    const double *flow = numbers(L, "flow", 3);
    luaL_argcheck(L, flow[2] > 0, 1, "the walls have no room between them");
    luaL_argcheck(L, flow[0] > 1e-9 && flow[0] < 1e9, 1, "the step is out of range");
    const simulation *earlier = lua_isnoneornil(L, 4) ? NULL : luaL_checkudata(L, 4, SIMULATION_TYPE);
    luaL_argcheck(L, earlier == NULL || (earlier->running && earlier->viscous && kind == VISCOUS), 4,
                  "a viscous simulation expected");
    simulation *self = lua_newuserdatauv(L, sizeof *self, 0);
    const int index = lua_gettop(L);
    memset(self, 0, sizeof *self);
    luaL_setmetatable(L, SIMULATION_TYPE);
    wm_coupling *coupling = &self->coupling;
    read_structure(L, &coupling->structure);
    coupling->step = flow[0];
    coupling->force_scale = flow[1];
    coupling->flow = make_solver(L, kind, flow[0], flow[2], &self->arena);
    self->viscous = kind == VISCOUS;
    if (earlier != NULL) {
        wm_viscous_inherit(&coupling->flow, &earlier->coupling.flow);
    }
    const wm_state state = earlier != NULL ? earlier->coupling.state : state_of(inputs);
    const wm_status status = wm_coupling_start(coupling, &state, inputs + INPUTS - 2);
    wm_coupling_rest(coupling);
    wm_check(L, status);
    self->running = true;
    lua_pushvalue(L, index);
    return 1;
}

static void write_outputs(const wm_coupling *self, double *const *outputs, size_t row) {
    const wm_balance *b = &self->balance;
    const double singles[] = {b->drag, b->damper_power, b->impact_power, b->camber, b->length};
    const double *const groups[] = {self->state.q, self->state.rate,  b->fluid,
                                    singles,       self->diagnostics, self->state.q + WM_FIRST_MODE};
    const size_t sizes[] = {WM_FIRST_MODE, WM_FIRST_MODE, WM_FIRST_MODE, 5, WM_DIAGNOSTICS, WM_MODES};
    for (size_t group = 0; group < sizeof sizes / sizeof *sizes; group++) {
        for (size_t k = 0; k < sizes[group]; k++) {
            (*outputs++)[row] = groups[group][k];
        }
    }
}

/* advance(simulation, inputs, may_retry): a step for each row of those 14 arrays. Returns a list of arrays:
 * the first four coordinates, their rates and their fluid forces, the five other figures of a balance, the
 * diagnostics, and the membrane's modes. With `may_retry` it returns nothing, and raises no error, if the
 * flow outruns the step. */
static int advance(lua_State *L) {
    wm_coupling *self = check_running(L);
    const bool may_retry = lua_toboolean(L, 3);
    const wm_columns inputs = wm_check_columns(L, 2);
    luaL_argcheck(L, inputs.count == INPUTS, 2, "14 arrays expected");
    const wm_columns outputs = wm_push_columns(L, wm_push_arena(L), OUTPUTS, inputs.n);
    wm_status status = WM_OK;
    for (size_t row = 0; row < inputs.n && status == WM_OK; row++) {
        double now[INPUTS];
        for (size_t k = 0; k < INPUTS; k++) {
            now[k] = inputs.values[k][row];
        }
        const wm_state prescribed = state_of(now);
        status = wm_coupling_step(self, &prescribed, now + INPUTS - 2);
        write_outputs(self, outputs.values, row);
    }
    wm_coupling_rest(self);
    ((simulation *)lua_touserdata(L, 1))->running = status == WM_OK;
    if (status == WM_OUTRUN && may_retry) {
        return 0;
    }
    wm_check(L, status);
    return 1;
}

/* flow_velocity(simulation, x, y): u, v. */
static int flow_velocity(lua_State *L) {
    const wm_coupling *self = check_running(L);
    const wm_array *x = wm_check_array(L, 2);
    const double *y = wm_check_values(L, 3, x->n);
    double *u = wm_push_array(L, x->n)->values;
    self->flow.velocity(self->flow.self, x->values, y, x->n, u, wm_push_array(L, x->n)->values);
    return 2;
}

void wm_bind_simulation(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"simulation", begin},
        {"advance", advance},
        {"flow_velocity", flow_velocity},
        {NULL, NULL},
    };
    wm_define_resource(L, SIMULATION_TYPE, release);
    luaL_setfuncs(L, functions, 0);
}
