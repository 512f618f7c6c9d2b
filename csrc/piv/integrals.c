#include "piv/integrals.h"

#include "core/cpu.h"
#include "core/statistics.h"
#include "core/threads.h"

#include <math.h>
#include <string.h>

enum { ROWS = 4 };

typedef struct {
    wm_immersion frame;
    double *blocked;
    double *derived; /* ROWS rows of each quantity */
    double *vorticity;
} workspace;

typedef struct {
    const wm_frames *frames;
    const wm_term *terms;
    size_t count;
    double *const *sums;
    /* For each term, the first with the same quantity and x weights, and so the same sums along the rows. */
    const size_t *twins;
    bool needs_vorticity;
    workspace *workspaces;
} job;

/* The dot products of ROWS consecutive rows with one set of weights. */
WM_VECTORISED static void weigh_rows(const double *rows, const double *weights, size_t nx, double *out) {
    wm_four sums[ROWS][2] = {{{0}}};
    size_t i = 0;
    for (; i + 8 <= nx; i += 8) {
#pragma GCC unroll 4
        for (size_t r = 0; r < ROWS; r++) {
            sums[r][0] += WM_FOUR_AT(weights + i) * WM_FOUR_AT(rows + r * nx + i);
            sums[r][1] += WM_FOUR_AT(weights + i + 4) * WM_FOUR_AT(rows + r * nx + i + 4);
        }
    }
#pragma GCC unroll 4
    for (size_t r = 0; r < ROWS; r++) {
        const wm_four both = sums[r][0] + sums[r][1];
        out[r] = WM_SUM_OF_FOUR(both);
        for (size_t k = i; k < nx; k++) {
            out[r] += weights[k] * rows[r * nx + k];
        }
    }
}

/* Every quantity at `count` nodes from `first`, followed by zeros up to `room`. */
WM_VECTORISED static void derive(const job *self, const workspace *space, size_t first, size_t count,
                                 size_t room) {
    const double *u = space->frame.u + first;
    const double *v = space->frame.v + first;
    const double *w = space->vorticity + first;
    double *out = space->derived;
    if (count < room) {
        memset(out, 0, WM_QUANTITIES * room * sizeof *out);
    }
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        out[WM_U * room + k] = u[k];
        out[WM_V * room + k] = v[k];
        out[WM_UV * room + k] = u[k] * v[k];
        out[WM_STRESS * room + k] = (v[k] * v[k] - u[k] * u[k]) / 2;
    }
    for (size_t k = 0; k < count && self->needs_vorticity; k++) {
        out[WM_W * room + k] = w[k];
        out[WM_UW * room + k] = u[k] * w[k];
        out[WM_VW * room + k] = v[k] * w[k];
    }
}

static wm_status integrate_frame(void *context, size_t index, size_t worker) {
    const job *self = context;
    workspace *space = &self->workspaces[worker];
    wm_immersion *frame = &space->frame;
    const wm_grid *grid = frame->grid;
    wm_immerse(frame, self->frames->u[index], self->frames->v[index], &self->frames->bodies[index]);
    for (size_t k = 0; k < frame->blocked_count; k++) {
        space->blocked[frame->blocked[k]] = fmin(space->blocked[frame->blocked[k]], (double)index + 1);
    }
    if (self->needs_vorticity) {
        wm_grid_gradient(grid, frame->v, false, space->vorticity);
        wm_grid_gradient(grid, frame->u, true, frame->work);
        for (size_t k = 0; k < grid->nx * grid->ny; k++) {
            space->vorticity[k] -= frame->work[k];
        }
    }
    WM_ARENA(arena);
    const size_t padded = grid->ny + ROWS;
    WM_NEW(&arena, double, row_sums, padded * self->count)
    const size_t room = ROWS * grid->nx;
    for (size_t j = 0; j < grid->ny; j += ROWS) {
        derive(self, space, j * grid->nx, j + ROWS <= grid->ny ? room : (grid->ny - j) * grid->nx, room);
        for (size_t k = 0; k < self->count; k++) {
            if (self->twins[k] == k) {
                weigh_rows(space->derived + self->terms[k].quantity * room, self->terms[k].along_x, grid->nx,
                           row_sums + k * padded + j);
            }
        }
    }
    for (size_t k = 0; k < self->count; k++) {
        self->sums[k][index] = wm_dot(row_sums + self->twins[k] * padded, self->terms[k].along_y, grid->ny);
    }
    self->sums[self->count][index] = frame->removed[0];
    self->sums[self->count + 1][index] = frame->removed[1];
    return WM_OK;
}

static wm_status make_workspace(wm_arena *arena, const wm_immersion *how, workspace *space) {
    const size_t size = how->grid->nx * how->grid->ny;
    WM_NEW(arena, double, layers, 2 * size + (size_t)WM_QUANTITIES * ROWS * how->grid->nx)
    *space = (workspace){*how, layers, layers + 2 * size, layers + size};
    for (size_t k = 0; k < size; k++) {
        space->blocked[k] = (double)NAN;
    }
    return wm_immersion_alloc(arena, &space->frame);
}

wm_status wm_integrate_frames(const wm_immersion *how, const wm_frames *frames, const wm_term *terms,
                              size_t count, double *const *sums, double *blocked) {
    const size_t workers = wm_worker_count(frames->count);
    workspace workspaces[WM_MAX_THREADS];
    WM_ARENA(arena);
    WM_NEW(&arena, size_t, twins, count)
    job self = {frames, terms, count, sums, twins, false, workspaces};
    for (size_t k = 0; k < count; k++) {
        size_t twin = 0;
        while (terms[twin].quantity != terms[k].quantity || terms[twin].along_x != terms[k].along_x) {
            twin++;
        }
        twins[k] = twin;
        self.needs_vorticity = self.needs_vorticity || terms[k].quantity >= WM_W;
    }
    for (size_t w = 0; w < workers; w++) {
        WM_TRY(make_workspace(&arena, how, &workspaces[w]));
    }
    WM_TRY(wm_parallel_for(frames->count, workers, integrate_frame, &self));
    for (size_t w = 0; w < workers; w++) {
        for (size_t k = 0; k < how->grid->nx * how->grid->ny; k++) {
            const double own = workspaces[w].blocked[k];
            blocked[k] = w == 0 || isnan(blocked[k]) || own < blocked[k] ? own : blocked[k];
        }
    }
    return WM_OK;
}
