#include "piv/partition.h"

#include "core/memory.h"
#include "piv/mend.h"

#include <math.h>

enum { MEASURED, MISSING, DONE };

/* In cells: how far into a hole it is bridged, and the steps in which a velocity is sought off the surface.
 */
enum { DEEPEST_FILL = 8, STEPS_A_CELL = 4 };

/* In chords: how far that search goes. */
#define FARTHEST 0.5

typedef struct {
    const wm_grid *grid;
    const wm_body *body;
    double cell;
    double *u, *v; /* NaN but in the fluid */
} fluid;

static double complex place_of(const wm_grid *grid, size_t node) {
    const size_t row = node / grid->nx; /* NOLINT(clang-analyzer-core.DivideZero): nx is at least 2 */
    return grid->x0 + grid->dx * (double)(node % grid->nx) + I * (grid->y0 + grid->dy * (double)row);
}

static wm_body_probe probe_at(const fluid *self, double complex place, double reach) {
    return wm_body_at(self->body, creal(place), cimag(place), reach);
}

/* A foil thinner than a cell also takes the nodes beside it, so that no cell has corners on both its faces.
 */
static void blank_foil(const fluid *self, const wm_partition_frame *frame, unsigned char *marks) {
    for (size_t k = 0; k < self->grid->nx * self->grid->ny; k++) {
        const wm_body_probe probe = probe_at(self, place_of(self->grid, k), self->cell);
        const bool measured = isfinite(frame->u[k] + frame->v[k]) && (frame->u[k] != 0 || frame->v[k] != 0) &&
                              probe.distance > fmax(self->cell - probe.thickness, 0) / 2;
        self->u[k] = measured ? frame->u[k] : (double)NAN;
        self->v[k] = measured ? frame->v[k] : (double)NAN;
        marks[k] = measured ? MEASURED : MISSING;
    }
}

/* The integral of Q over a hole is fixed by the velocity round it, so the filling hardly matters. */
static void bridge_holes(const fluid *self, unsigned char *marks, size_t *nodes, double *work) {
    for (size_t seed = 0; seed < self->grid->nx * self->grid->ny; seed++) {
        const size_t count = marks[seed] == MISSING ? wm_grid_flood(self->grid, marks, seed, DONE, nodes) : 0;
        bool enclosed = count > 0;
        for (size_t k = 0; k < count && enclosed; k++) {
            size_t beside[4];
            enclosed = wm_grid_neighbours(self->grid, nodes[k], beside) == 4 &&
                       probe_at(self, place_of(self->grid, nodes[k]), self->cell).distance > self->cell;
        }
        if (enclosed) {
            wm_fill_nodes(self->grid, self->u, nodes, count, DEEPEST_FILL, work);
            wm_fill_nodes(self->grid, self->v, nodes, count, DEEPEST_FILL, work);
        }
    }
}

/* Q is taken as u_x v_y - u_y v_x, from a cell's diagonals. In that form noise has no mean, and what it adds
 * to one cell it takes from the next. Each corner gets a quarter of the cell. */
static void fill_layers(const fluid *self, const wm_influence *influence, double *const layers[WM_LOADS]) {
    const wm_grid *grid = self->grid;
    const size_t nx = grid->nx;
    for (size_t k = 0; k < WM_LOADS * nx * grid->ny; k++) {
        layers[k % WM_LOADS][k / WM_LOADS] = (double)NAN;
    }
    for (size_t k = 0; k + nx + 1 < nx * grid->ny; k++) {
        const size_t corners[] = {k, k + 1, k + nx, k + nx + 1};
        const double q = ((self->u[k + nx + 1] - self->u[k]) * (self->v[k + nx] - self->v[k + 1]) -
                          (self->v[k + nx + 1] - self->v[k]) * (self->u[k + nx] - self->u[k + 1])) /
                         (2 * grid->dx * grid->dy);
        const double complex middle = place_of(grid, k) + (grid->dx + I * grid->dy) / 2;
        if ((k + 1) % nx == 0 || isnan(q) || !(probe_at(self, middle, self->cell).distance > 0)) {
            continue;
        }
        double potentials[WM_LOADS];
        wm_influence_at(influence, middle, potentials);
        for (size_t each = 0; each < (size_t)4 * WM_LOADS; each++) {
            double *value = &layers[each / 4][corners[each % 4]];
            *value = (isnan(*value) ? 0 : *value) - q * potentials[each / 4] / 2;
        }
    }
}

/* The fluid's speed past the foil, anticlockwise, at some distance along the normal of a place on it. */
static double slip_at(const fluid *self, double complex wall, double complex normal, double distance) {
    const double x = creal(wall + distance * normal);
    const double y = cimag(wall + distance * normal);
    const wm_body_probe probe = wm_body_at(self->body, x, y, (double)INFINITY);
    double u = 0;
    double v = 0;
    wm_grid_sample(self->grid, self->u, &x, &y, 1, false, &u);
    wm_grid_sample(self->grid, self->v, &x, &y, 1, false, &v);
    return (v - probe.v) * creal(normal) - (u - probe.u) * cimag(normal);
}

/* The slope at the wall of a parabola through no slip and the two nearest velocities; 0 if there are none. */
static double wall_vorticity(const fluid *self, double complex wall, double complex normal, double *near) {
    for (size_t step = STEPS_A_CELL / 2;; step++) {
        *near = self->cell * (double)step / STEPS_A_CELL;
        const double far = *near + self->cell;
        const double inner = slip_at(self, wall, normal, *near) / *near;
        const double slope = (inner * far - slip_at(self, wall, normal, far) / far * *near) / self->cell;
        if (!isnan(slope) || !(*near < FARTHEST * self->body->chord)) {
            return isnan(slope) ? 0 : slope;
        }
    }
}

static double complex middle_of(const wm_outline *outline, size_t panel) {
    return (outline->at[panel] + outline->at[panel + 1]) / 2;
}

static void sum_added_mass(const wm_partition_frame *frame, const wm_influence *influence,
                           wm_partition *out) {
    const wm_outline before = wm_outline_of(&frame->bodies[0]);
    const wm_outline after = wm_outline_of(&frame->bodies[2]);
    for (size_t k = 0; k < WM_PANELS; k++) {
        const double complex step = influence->outline.at[k + 1] - influence->outline.at[k];
        const double complex acceleration =
            (middle_of(&before, k) - 2 * middle_of(&influence->outline, k) + middle_of(&after, k)) /
            (frame->interval * frame->interval);
        for (size_t load = 0; load < WM_LOADS; load++) {
            out->added_mass[load] += influence->surface[k][load] * creal(acceleration * conj(-I * step));
        }
    }
}

/* The vorticity is taken at the panels' ends, since their middles lie under a curved surface. */
static void sum_viscous(const fluid *self, const wm_influence *influence, wm_partition *out) {
    double perimeter = 0;
    for (size_t k = 0; k < WM_PANELS; k++) {
        const size_t last = (k + WM_PANELS - 1) % WM_PANELS;
        const double complex wall = influence->outline.at[k];
        const double complex step = middle_of(&influence->outline, k) - middle_of(&influence->outline, last);
        const double complex motions[WM_LOADS] = {I, 1, -I * (wall - influence->pivot)};
        double standoff = 0;
        const double vorticity = wall_vorticity(self, wall, -I * step / cabs(step), &standoff);
        for (size_t load = 0; load < WM_LOADS; load++) {
            const double rise = influence->surface[k][load] - influence->surface[last][load];
            out->viscous[load] += vorticity * (creal(motions[load] * conj(step)) - rise);
        }
        out->standoff += standoff * cabs(step);
        perimeter += cabs(step);
    }
    out->standoff /= perimeter;
}

wm_status wm_partition_of(const wm_partition_frame *frame, wm_partition *out) {
    const wm_grid *grid = frame->grid;
    const size_t size = grid->nx * grid->ny;
    WM_ARENA(arena);
    WM_NEW(&arena, double, layers, 3 * size)
    WM_NEW(&arena, size_t, nodes, size)
    WM_NEW(&arena, unsigned char, marks, size)
    WM_NEW(&arena, wm_influence, influence, 1)
    const fluid self = {grid, &frame->bodies[1], fmax(grid->dx, grid->dy), layers, layers + size};
    influence->outline = wm_outline_of(self.body);
    influence->pivot = frame->pivot;
    WM_TRY(wm_influence_solve(influence));
    *out = (wm_partition){.layers = {out->layers[WM_LIFT], out->layers[WM_DRAG], out->layers[WM_MOMENT]}};
    blank_foil(&self, frame, marks);
    bridge_holes(&self, marks, nodes, layers + 2 * size);
    fill_layers(&self, influence, out->layers);
    sum_added_mass(frame, influence, out);
    sum_viscous(&self, influence, out);
    return WM_OK;
}
