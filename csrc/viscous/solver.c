#include "viscous/solver.h"

#include "core/statistics.h"
#include "viscous/boundary.h"
#include "viscous/nest.h"

#include <math.h>
#include <string.h>

enum { START_PASSES = 8, STEPS_BETWEEN_CHECKS = 16 };

/* Chords of travel in which the grids catch up with the foil's middle. */
#define CATCH_UP 0.5

/* Waves grow beyond 0.72, but the fastest flow is in patches that they soon leave. */
#define MOST_COURANT 1.0

typedef struct {
    wm_nest nest;
    wm_boundary boundary;
    wm_markers interior;
    double stations[WM_LINE_STATIONS];
    double stream[2];
    double origin[2], drift[2]; /* the place and the velocity of the grids' centre */
    wm_shape shape, last;       /* the latest tried, and the one accepted */
    double courant;
    bool started, inherited;
    wm_status status; /* of a stage that cannot report */
} solver;

static void solve_flow(solver *self) {
    self->nest.stream[0] = self->stream[0] - self->drift[0];
    self->nest.stream[1] = self->stream[1] - self->drift[1];
    self->nest.channel.middle = -self->origin[1];
    wm_nest_solve(&self->nest);
    if (self->started) {
        self->courant =
            self->nest.steps % STEPS_BETWEEN_CHECKS == 0 ? wm_nest_courant(&self->nest) : self->courant;
        wm_nest_work_ahead(&self->nest);
    }
    wm_boundary_feel(&self->boundary, self->drift);
}

/* Carries the grids and the markers on for some time, at the last shape's velocity. Only the markers'
 * velocities are then left to `load`, which is therefore linear and cheap. */
static void follow_foil(solver *self, double time) {
    const double *const places[2] = {self->last.x, self->last.y};
    const double *const rates[2] = {self->last.u, self->last.v};
    double line[2][WM_LINE_STATIONS];
    for (size_t axis = 0; axis < 2; axis++) {
        const double middle = wm_mean(places[axis], WM_LINE_STATIONS);
        self->origin[axis] = self->started || self->inherited ? self->origin[axis] : middle;
        const double drift =
            wm_mean(rates[axis], WM_LINE_STATIONS) + (middle - self->origin[axis]) / CATCH_UP;
        self->origin[axis] += time * (self->drift[axis] + drift) / 2;
        self->drift[axis] = drift;
        for (size_t i = 0; i < WM_LINE_STATIONS; i++) {
            line[axis][i] = places[axis][i] + time * rates[axis][i] - self->origin[axis];
        }
    }
    self->status = wm_boundary_place(&self->boundary, line[0], line[1]);
}

static void advance(void *context, double u, double v) {
    solver *self = context;
    self->stream[0] = u;
    self->stream[1] = v;
    if (self->started) {
        wm_nest_begin_transport(&self->nest);
        follow_foil(self, self->nest.step);
        wm_nest_end_transport(&self->nest);
        wm_boundary_push(&self->boundary, self->boundary.force, self->nest.step);
        solve_flow(self);
    }
}

/* The markers also drive the fluid inside the section, and that is no load on the foil. */
static void load(void *context, const wm_shape *shape, wm_forces *forces) {
    solver *self = context;
    double accelerations[2][WM_LINE_STATIONS];
    self->shape = *shape;
    memset(forces, 0, sizeof *forces);
    if (!self->started) {
        return;
    }
    wm_boundary_hold(&self->boundary, shape->u, shape->v, self->nest.step, forces);
    for (size_t i = 0; i < WM_LINE_STATIONS; i++) {
        accelerations[0][i] = (shape->u[i] - self->last.u[i]) / self->nest.step;
        accelerations[1][i] = (shape->v[i] - self->last.v[i]) / self->nest.step;
    }
    for (const wm_marker *part = self->interior.at; part < self->interior.at + self->interior.count; part++) {
        double acceleration[2];
        wm_marker_follow(part, accelerations[0], accelerations[1], acceleration, (double[2]){0});
        wm_marker_bear(part, (double[]){part->area * acceleration[0], part->area * acceleration[1]}, forces);
    }
}

/* The impulsive start leaves a sheet of vorticity on the foil, and no force behind it. */
static wm_status start(solver *self) {
    wm_forces unused = {{0}, {0}};
    follow_foil(self, 0);
    WM_TRY(self->status);
    solve_flow(self);
    for (int pass = 0; pass < START_PASSES; pass++) {
        wm_boundary_hold(&self->boundary, self->last.u, self->last.v, self->nest.step, &unused);
        wm_boundary_push(&self->boundary, self->boundary.change, self->nest.step);
        solve_flow(self);
    }
    wm_nest_work_ahead(&self->nest);
    self->started = true;
    return WM_OK;
}

static wm_status accept(void *context, double diagnostics[WM_DIAGNOSTICS]) {
    solver *self = context;
    wm_boundary *boundary = &self->boundary;
    self->last = self->shape;
    if (!self->started) {
        return start(self);
    }
    wm_boundary_push(boundary, boundary->change, self->nest.step);
    for (size_t k = 0; k < 2 * boundary->markers.count; k++) {
        boundary->force[k] += boundary->change[k];
    }
    diagnostics[WM_COURANT] = self->courant;
    WM_TRY(self->status);
    if (self->courant <= MOST_COURANT) {
        return WM_OK;
    }
    wm_set_message("the flow became too fast for the step; give a smaller `step_chords`");
    return WM_OUTRUN;
}

static void velocity(void *context, const double *x, const double *y, size_t n, double *u, double *v) {
    const solver *self = context;
    for (size_t i = 0; i < n; i++) {
        double found[2];
        wm_nest_velocity(&self->nest, x[i] - self->origin[0], y[i] - self->origin[1], found);
        u[i] = found[0] + self->drift[0];
        v[i] = found[1] + self->drift[1];
    }
}

static void rest(void *context) {
    wm_team_rest(&((solver *)context)->nest.team);
}

void wm_viscous_inherit(const wm_flow_solver *fine, const wm_flow_solver *coarse) {
    solver *self = fine->self;
    const solver *earlier = coarse->self;
    wm_nest_inherit(&self->nest, &earlier->nest);
    memcpy(self->origin, earlier->origin, sizeof self->origin);
    self->inherited = true;
}

wm_status wm_viscous_check_size(size_t resolution) {
    wm_nest nest;
    /* The response of the markers round a circle, which has the most. */
    const double unknowns = 6 * (double)resolution;
    const double bytes = wm_nest_plan(&nest, resolution, (double)INFINITY) +
                         (sizeof(double) + sizeof(float)) * unknowns * unknowns;
    return wm_memory_check((size_t)bytes, 1) == WM_OK
               ? WM_OK
               : WM_FAIL("a `resolution` of %zu would need %.3g GB, which is over half this machine's memory",
                         resolution, bytes / 1e9);
}

wm_status wm_viscous_solver(wm_arena *arena, const wm_viscous_settings *settings, wm_flow_solver *out) {
    WM_TRY(wm_viscous_check_size(settings->resolution));
    WM_NEW(arena, solver, self, 1)
    memset(self, 0, sizeof *self);
    for (size_t i = 0; i < WM_LINE_STATIONS; i++) {
        self->stations[i] = (double)i / (WM_LINE_STATIONS - 1);
    }
    (void)wm_nest_plan(&self->nest, settings->resolution, settings->width);
    self->nest.viscosity = settings->viscosity;
    self->nest.step = settings->step;
    self->boundary.level = self->nest.levels;
    WM_TRY(wm_nest_create(arena, &self->nest));
    WM_TRY(wm_mark_surface(arena, settings->section, settings->thickness, self->nest.levels[0].spacing,
                           &self->boundary.markers));
    WM_TRY(wm_mark_interior(arena, settings->section, settings->thickness, &self->interior));
    *out = (wm_flow_solver){self, self->stations, WM_LINE_STATIONS, advance, load, accept, velocity, rest};
    return wm_boundary_create(arena, &self->boundary);
}
