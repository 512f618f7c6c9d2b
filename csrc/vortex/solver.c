#include "vortex/solver.h"

#include "core/statistics.h"
#include "vortex/boundary_layer.h"
#include "vortex/walls.h"

#include <math.h>
#include <string.h>

enum { LEADING, TRAILING };

/* A new blob starts this share of a step's travel from its edge. A wake acts on the foil as 1 /
 * sqrt(distance), and a row of points sums that as a sheet does when the first is here: a root of Hurwitz's
 * zeta(1/2, a). */
#define FIRST_PLACE 0.3027

/* The least speed at which the wake leaves the trailing edge. */
#define SLOWEST 0.2

/* The core of a blob that leaves the leading edge or a side. It is wider than any panel. */
#define CORE 0.04
#define SOFTNESS (CORE * CORE * CORE * CORE)

/* Chords of travel between merges. */
#define MERGE_INTERVAL 0.12

typedef struct {
    wm_vortex_settings settings;
    wm_arena *arena;
    wm_sheet_tables tables;
    wm_wake wake;
    wm_walls walls;
    size_t steps;
    double stream[2];
    double edge_flow[2][2];   /* the velocity at each edge, a step ago */
    double shed;              /* from the leading edge so far */
    double lifted[WM_PANELS]; /* from the sides of each panel so far */
    double recoil[WM_PANELS]; /* the force along it that balances the impulse of the latest */
    double total;             /* of the wake */
    double last_jump[WM_PANELS], jump_before[WM_PANELS];
    /* Of the latest shape. */
    wm_sheet sheet;
    double places[2][2], strengths[2]; /* of the two new blobs */
    double suction;
    double along[WM_PANELS];                  /* the flow along each panel */
    double jump[WM_PANELS];                   /* of the potential across each panel */
    double sharp[WM_PANELS], blur[WM_PANELS]; /* the panels' softness: none, and that of a new blob */
} solver;

typedef struct {
    double u[WM_PANELS], v[WM_PANELS];
} velocities;

static wm_blobs panels_of(const solver *self, const double *softness) {
    return (wm_blobs){self->sheet.x, self->sheet.y, self->sheet.circulation, softness, WM_PANELS};
}

static void velocity(void *context, const double *x, const double *y, size_t n, double *u, double *v) {
    const solver *self = context;
    const wm_blobs targets = {x, y, NULL, NULL, n};
    const wm_blobs sources[] = {wm_wake_blobs(&self->wake), panels_of(self, self->blur)};
    for (size_t i = 0; i < n; i++) {
        u[i] = self->stream[0];
        v[i] = self->stream[1];
    }
    wm_induce(&sources[0], &targets, self->settings.plain, u, v);
    wm_induce(&sources[1], &targets, self->settings.plain, u, v);
    wm_walls_anywhere(&self->walls, x, y, n, u, v);
}

/* Every pair acts on each other through one core, so that momentum is kept. */
static void find_wake_velocity(solver *self) {
    wm_wake *wake = &self->wake;
    const wm_blobs blobs = wm_wake_blobs(wake);
    const wm_blobs panels = panels_of(self, self->sharp);
    wm_blobs blurred = blobs;
    blurred.softness = wake->scratch;
    for (size_t i = 0; i < wake->count; i++) {
        wake->u[i] = self->stream[0];
        wake->v[i] = self->stream[1];
        wake->scratch[i] = wake->softness[i] + SOFTNESS;
    }
    wm_induce(&blurred, &blobs, self->settings.plain, wake->u, wake->v);
    wm_induce(&panels, &blobs, self->settings.plain, wake->u, wake->v);
    wm_walls_on_wake(&self->walls, wake);
}

static void find_edge_flow(solver *self, size_t edge) {
    const double *end = self->sheet.ends[edge];
    const wm_blobs target = {end, end + 1, NULL, &(double){SOFTNESS}, 1};
    const wm_blobs sources[] = {wm_wake_blobs(&self->wake), panels_of(self, self->sharp)};
    double *flow = memcpy(self->edge_flow[edge], self->stream, sizeof self->stream);
    wm_induce(&sources[0], &target, self->settings.plain, flow, flow + 1);
    wm_induce(&sources[1], &target, self->settings.plain, flow, flow + 1);
    wm_walls_near(&self->walls, end, end + 1, 1, flow, flow + 1);
}

static void shed_from_sides(solver *self) {
    memset(self->recoil, 0, sizeof self->recoil);
    for (int side = -1; side <= 1; side += 2) {
        wm_separation found;
        wm_separate(&self->sheet, self->along, side, self->settings.step, CORE, &found);
        if (found.strength != 0) {
            wm_wake_add(&self->wake, found.place, found.strength, SOFTNESS);
            self->total += found.strength;
        }
        for (size_t k = 0; k < WM_PANELS; k++) {
            self->lifted[k] += found.shares[k];
            self->recoil[k] += side * found.shares[k] * CORE / self->settings.step;
        }
    }
}

static void advance(void *context, double u, double v) {
    solver *self = context;
    wm_wake *wake = &self->wake;
    if (!self->settings.plain && self->steps % (size_t)ceil(MERGE_INTERVAL / self->settings.step) == 0) {
        wm_wake_merge(wake, &self->sheet);
    }
    if (self->steps > 0 && isfinite(self->settings.critical_suction)) {
        shed_from_sides(self);
    }
    find_wake_velocity(self);
    find_edge_flow(self, LEADING);
    find_edge_flow(self, TRAILING);
    wm_wake_move(wake, self->settings.step);
    if (self->steps > 0) {
        wm_walls_update(&self->walls, wake, &self->sheet);
    }
    self->stream[0] = u;
    self->stream[1] = v;
}

static void induce_on_sheet(const solver *self, wm_blobs blobs, velocities *out) {
    const wm_blobs targets = panels_of(self, NULL);
    wm_induce(&blobs, &targets, self->settings.plain, out->u, out->v);
}

static double new_softness(const solver *self, size_t edge) {
    return edge == LEADING ? SOFTNESS : pow(WM_CONE * FIRST_PLACE * self->settings.step, 4);
}

static wm_sheet_response response_to(const solver *self, const velocities *flow, double *upwash) {
    for (size_t k = 0; k < WM_PANELS; k++) {
        upwash[k] = flow->v[k] * self->sheet.along_x[k] - flow->u[k] * self->sheet.along_y[k];
    }
    return wm_sheet_respond(&self->tables, &self->sheet, upwash);
}

/* A new blob stands for a step's length of shear layer, which leaves with the flow past the edge. At the
 * trailing edge it never goes back over the foil. */
static wm_sheet_response place_blob(solver *self, const wm_shape *shape, size_t edge, velocities *unit) {
    const size_t station = edge * (WM_SHEET_STATIONS - 1);
    const double tx = self->sheet.along_x[edge * (WM_PANELS - 1)];
    const double ty = self->sheet.along_y[edge * (WM_PANELS - 1)];
    const double u = self->edge_flow[edge][0] - shape->u[station];
    const double v = self->edge_flow[edge][1] - shape->v[station];
    const double along = edge == TRAILING ? fmax(u * tx + v * ty, SLOWEST) : u * tx + v * ty;
    const double across = v * tx - u * ty;
    const double time = (edge == TRAILING ? FIRST_PLACE : 0.5) * self->settings.step;
    double *place = self->places[edge];
    place[0] = shape->x[station] + time * (along * tx - across * ty);
    place[1] = shape->y[station] + time * (along * ty + across * tx);
    double upwash[WM_PANELS];
    memset(unit, 0, sizeof *unit);
    induce_on_sheet(self, (wm_blobs){place, place + 1, &(double){1}, &(double){new_softness(self, edge)}, 1},
                    unit);
    return response_to(self, unit, upwash);
}

/* Kelvin's theorem sets the trailing blob. If the suction is then too great, a leading one holds it at its
 * limit. Adds their flow to `relative`. */
static void shed(solver *self, const wm_shape *shape, velocities *relative) {
    double upwash[WM_PANELS];
    velocities units[2];
    const wm_sheet_response own = response_to(self, relative, upwash);
    const wm_sheet_response rear = place_blob(self, shape, TRAILING, &units[TRAILING]);
    self->strengths[LEADING] = 0;
    self->strengths[TRAILING] = -(own.circulation + self->total) / (1 + rear.circulation);
    const double suction = own.suction + self->strengths[TRAILING] * rear.suction;
    const double excess = fabs(suction) - self->settings.critical_suction;
    if (excess > 0) {
        const wm_sheet_response front = place_blob(self, shape, LEADING, &units[LEADING]);
        const double echo = -(1 + front.circulation) / (1 + rear.circulation);
        self->strengths[LEADING] = -copysign(excess, suction) / (front.suction + echo * rear.suction);
        self->strengths[TRAILING] += echo * self->strengths[LEADING];
    }
    for (size_t edge = excess > 0 ? 0U : 1U; edge <= TRAILING; edge++) {
        for (size_t k = 0; k < WM_PANELS; k++) {
            relative->u[k] += self->strengths[edge] * units[edge].u[k];
            relative->v[k] += self->strengths[edge] * units[edge].v[k];
        }
    }
}

/* The pressure across a panel is V gamma + d(jump)/dt, where V is the flow along it. The jump in potential
 * starts at the leading edge with all that has been shed there, and gains what has left the sides. The edge
 * itself is pulled forwards by pi A0^2. */
static void press(solver *self, const velocities *relative, wm_forces *forces) {
    const wm_sheet *sheet = &self->sheet;
    const double memory = self->steps < 2 ? 0 : 0.5;
    double jump = self->shed + self->strengths[LEADING];
    for (size_t k = 0; k < WM_PANELS; k++) {
        self->jump[k] = jump + (sheet->circulation[k] + self->lifted[k]) / 2;
        jump += sheet->circulation[k] + self->lifted[k];
        const double change = (1 + memory) * (self->jump[k] - self->last_jump[k]) -
                              memory * (self->last_jump[k] - self->jump_before[k]);
        const double along = relative->u[k] * sheet->along_x[k] + relative->v[k] * sheet->along_y[k];
        const double force = along * sheet->circulation[k] + change / self->settings.step * sheet->lengths[k];
        self->along[k] = along;
        const double rub =
            self->recoil[k] + wm_skin_friction(self->settings.friction, along, sheet->lengths[k]);
        forces->x[2 * k + 1] = rub * sheet->along_x[k] - force * sheet->along_y[k];
        forces->y[2 * k + 1] = rub * sheet->along_y[k] + force * sheet->along_x[k];
        forces->x[2 * k + 2] = forces->y[2 * k + 2] = 0;
    }
    /* Starting the wake short of half a step leaves a little too much circulation at the edge, which bears no
     * load. */
    const double excess = (0.5 - FIRST_PLACE) * self->strengths[TRAILING] * self->along[WM_PANELS - 1];
    forces->x[WM_SHEET_STATIONS - 1] = -excess * sheet->along_y[WM_PANELS - 1];
    forces->y[WM_SHEET_STATIONS - 1] = excess * sheet->along_x[WM_PANELS - 1];
    const double pull = M_PI * sheet->length * self->suction * self->suction;
    forces->x[0] = -pull * sheet->along_x[0];
    forces->y[0] = -pull * sheet->along_y[0];
}

static void load(void *context, const wm_shape *shape, wm_forces *forces) {
    solver *self = context;
    velocities relative;
    double upwash[WM_PANELS];
    wm_sheet_lay(&self->sheet, shape);
    for (size_t k = 0; k < WM_PANELS; k++) {
        relative.u[k] = self->stream[0] - shape->u[2 * k + 1];
        relative.v[k] = self->stream[1] - shape->v[2 * k + 1];
    }
    induce_on_sheet(self, wm_wake_blobs(&self->wake), &relative);
    wm_walls_near(&self->walls, self->sheet.x, self->sheet.y, WM_PANELS, relative.u, relative.v);
    shed(self, shape, &relative);
    self->suction = response_to(self, &relative, upwash).suction;
    wm_sheet_solve(&self->tables, &self->sheet, upwash);
    /* A bent sheet also drives a flow along itself. */
    const wm_blobs panels = panels_of(self, self->blur);
    wm_induce(&panels, &panels, self->settings.plain, relative.u, relative.v);
    press(self, &relative, forces);
}

static wm_status accept(void *context, double diagnostics[WM_DIAGNOSTICS]) {
    solver *self = context;
    wm_wake *wake = &self->wake;
    const wm_sheet *sheet = &self->sheet;
    for (size_t edge = LEADING; edge <= TRAILING; edge++) {
        if (self->strengths[edge] != 0) {
            wm_wake_add(wake, self->places[edge], self->strengths[edge], new_softness(self, edge));
        }
    }
    self->shed += self->strengths[LEADING];
    self->total = wm_sum(wake->strength, wake->count);
    memcpy(self->jump_before, self->last_jump, sizeof self->jump);
    memcpy(self->last_jump, self->jump, sizeof self->jump);
    self->steps++;
    diagnostics[WM_BOUND] = wm_sum(sheet->circulation, WM_PANELS);
    diagnostics[WM_SUCTION] = self->suction;
    diagnostics[WM_TOTAL_CIRCULATION] = diagnostics[WM_BOUND] + self->total;
    diagnostics[WM_IMPULSE_X] =
        wm_dot(wake->strength, wake->x, wake->count) + wm_dot(sheet->circulation, sheet->x, WM_PANELS);
    diagnostics[WM_IMPULSE_Y] =
        wm_dot(wake->strength, wake->y, wake->count) + wm_dot(sheet->circulation, sheet->y, WM_PANELS);
    diagnostics[WM_BLOBS] = (double)wake->count;
    WM_TRY(wm_wake_reserve(self->arena, wake));
    return wm_walls_reserve(self->arena, &self->walls, wake);
}

wm_status wm_vortex_solver(wm_arena *arena, const wm_vortex_settings *settings, wm_flow_solver *out) {
    WM_NEW(arena, solver, self, 1)
    memset(self, 0, sizeof *self);
    self->settings = *settings;
    self->arena = arena;
    self->walls.width = settings->width;
    wm_sheet_tabulate(&self->tables);
    for (size_t k = 0; k < WM_PANELS; k++) {
        self->blur[k] = SOFTNESS;
    }
    *out = (wm_flow_solver){self, self->tables.stations, WM_SHEET_STATIONS, advance, load, accept, velocity,
                            NULL};
    return wm_wake_reserve(arena, &self->wake);
}
