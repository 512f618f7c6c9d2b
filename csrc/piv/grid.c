#include "piv/grid.h"

#include "core/cpu.h"
#include "core/statistics.h"

#include <math.h>

/* How far, in steps, a coordinate may be from its node: files round them. */
#define OFF_NODE 0.15

/* The count of even steps that some coordinates span. The first step is known only to its rounding, so it is
 * refined on values ever farther out. */
static double count_steps(const double *x, size_t n, double low, double range) {
    double step = range;
    for (size_t i = 0; i < n; i++) {
        const double offset = x[i] - low;
        step = offset > 5e-5 * range && offset < step ? offset : step;
    }
    for (size_t reach = 4; (double)reach * step < 4 * range; reach *= 4) {
        const double limit = ((double)reach + 0.5) * step;
        double farthest = step;
        for (size_t i = 0; i < n; i++) {
            const double offset = x[i] - low;
            farthest = offset < limit && offset > farthest ? offset : farthest;
        }
        step = farthest / round(farthest / step);
    }
    return round(range / step);
}

/* Adds `weight` times each point's index along one axis to `nodes`. */
static wm_status index_axis(const char *name, const double *x, size_t n, size_t weight, size_t *count,
                            double origin_and_step[2], double *nodes) {
    const double low = x[wm_index_of_min(x, n)];
    const double range = x[wm_index_of_max(x, n)] - low;
    if (!(range > 1e-30 && range < 1e30)) {
        return WM_FAIL("the points form no grid: their %s spans %g", name, range);
    }
    const double steps = count_steps(x, n, low, range);
    for (size_t i = 0; i < n; i++) {
        const double place = (x[i] - low) * (steps / range);
        const double index = (double)(long)(place + 0.5);
        if (fabs(place - index) > OFF_NODE) {
            return WM_FAIL("the points form no grid: %s = %g, of point %zu, is between even steps of %g",
                           name, x[i], i + 1, range / steps);
        }
        nodes[i] = (weight > 1 ? nodes[i] : 0) + index * (double)weight;
    }
    *count = (size_t)steps + 1;
    origin_and_step[0] = low;
    origin_and_step[1] = range / steps;
    return WM_OK;
}

wm_status wm_grid_of_points(const double *x, const double *y, size_t n, wm_grid *grid, double *nodes) {
    double along_x[2];
    double along_y[2];
    WM_TRY(n < 4 ? WM_FAIL("the points form no grid: there are only %zu", n) : WM_OK);
    WM_TRY(index_axis("x", x, n, 1, &grid->nx, along_x, nodes));
    WM_TRY(index_axis("y", y, n, grid->nx, &grid->ny, along_y, nodes));
    *grid = (wm_grid){grid->nx, grid->ny, along_x[0], along_y[0], along_x[1], along_y[1]};
    if (grid->nx * grid->ny > 4 * n) {
        return WM_FAIL("the points form no grid: %zu of them would need %zu x %zu nodes", n, grid->nx,
                       grid->ny);
    }
    return WM_OK;
}

wm_status wm_grid_place(const double *values, const double *nodes, size_t n, size_t size, double *layer) {
    for (size_t i = 0; i < size; i++) {
        layer[i] = (double)NAN;
    }
    for (size_t i = 0; i < n; i++) {
        if (!(nodes[i] >= 0 && nodes[i] < (double)size) || !isnan(layer[(size_t)nodes[i]])) {
            return WM_FAIL("the points form no grid: point %zu is where an earlier one is", i + 1);
        }
        layer[(size_t)nodes[i]] = values[i];
    }
    return WM_OK;
}

void wm_grid_mesh(const wm_grid *grid, double *x, double *y) {
    for (size_t j = 0; j < grid->ny; j++) {
        for (size_t i = 0; i < grid->nx; i++) {
            x[j * grid->nx + i] = grid->x0 + grid->dx * (double)i;
            y[j * grid->nx + i] = grid->y0 + grid->dy * (double)j;
        }
    }
}

/* The node below a place and the share of the next. A place within rounding of a node is on it. */
static bool locate(double place, size_t count, bool nearest, size_t *below, double *share) {
    place = nearest || fabs(place - round(place)) < 0.01 ? round(place) : place;
    if (!(place >= 0 && place <= (double)(count - 1))) {
        return false;
    }
    *below = (size_t)place;
    *share = place - (double)*below;
    return true;
}

static double blend(const double *values, double share) {
    return share == 0 ? values[0] : values[0] + share * (values[1] - values[0]);
}

void wm_grid_sample(const wm_grid *grid, const double *layer, const double *x, const double *y, size_t n,
                    bool nearest, double *out) {
    for (size_t k = 0; k < n; k++) {
        size_t i = 0;
        size_t j = 0;
        double a = 0;
        double b = 0;
        out[k] = (double)NAN;
        if (locate((x[k] - grid->x0) / grid->dx, grid->nx, nearest, &i, &a) &&
            locate((y[k] - grid->y0) / grid->dy, grid->ny, nearest, &j, &b)) {
            const double *corner = layer + j * grid->nx + i;
            out[k] = blend((double[]){blend(corner, a), b == 0 ? 0 : blend(corner + grid->nx, a)}, b);
        }
    }
}

void wm_grid_count(const wm_grid *grid, const double *x, const double *y, size_t n, double *counts) {
    for (size_t node = 0; node < grid->nx * grid->ny; node++) {
        counts[node] = 0;
    }
    for (size_t k = 0; k < n; k++) {
        size_t i = 0;
        size_t j = 0;
        double share = 0;
        if (locate((x[k] - grid->x0) / grid->dx, grid->nx, true, &i, &share) &&
            locate((y[k] - grid->y0) / grid->dy, grid->ny, true, &j, &share)) {
            counts[j * grid->nx + i] += 1;
        }
    }
}

/* A NaN at the node itself carries through the first term. */
WM_VECTORISED static void central(const double *layer, size_t from, size_t to, size_t stride, double step,
                                  double *out) {
    for (size_t k = from; k < to; k++) {
        out[k] = 0 * layer[k] + (layer[k + stride] - layer[k - stride]) * (0.5 / step);
    }
}

static double one_sided(const double *at, size_t stride, bool has_before, bool has_after, double step) {
    const double back = has_before ? at[0] - *(at - stride) : (double)NAN;
    return (isnan(back) && has_after ? at[stride] - at[0] : back) / step;
}

void wm_grid_gradient(const wm_grid *grid, const double *layer, bool along_y, double *out) {
    const size_t nx = grid->nx;
    const size_t stride = along_y ? nx : 1;
    const double step = along_y ? grid->dy : grid->dx;
    for (size_t j = 0; j < grid->ny; j++) {
        const size_t row = j * nx;
        const bool edge_row = along_y && (j == 0 || j + 1 == grid->ny);
        out[row] = out[row + nx - 1] = (double)NAN;
        if (!edge_row) {
            central(layer, row + !along_y, row + nx - !along_y, stride, step, out);
        }
        for (size_t i = edge_row || isnan(wm_sum(out + row + 1, nx - 2)) ? 1 : nx - 1, k = 0; k < nx;
             k = i++) {
            if (edge_row || isnan(out[row + k])) {
                out[row + k] = one_sided(layer + row + k, stride, along_y ? j > 0 : k > 0,
                                         along_y ? j + 1 < grid->ny : k + 1 < nx, step);
            }
        }
    }
}

size_t wm_grid_flood(const wm_grid *grid, unsigned char *marks, size_t seed, unsigned char done,
                     size_t *nodes) {
    const unsigned char wanted = marks[seed];
    size_t count = 1;
    nodes[0] = seed;
    marks[seed] = done;
    for (size_t next = 0; next < count; next++) {
        size_t beside[4];
        for (size_t k = wm_grid_neighbours(grid, nodes[next], beside); k-- > 0;) {
            if (marks[beside[k]] == wanted) {
                marks[beside[k]] = done;
                nodes[count++] = beside[k];
            }
        }
    }
    return count;
}
