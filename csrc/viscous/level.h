/* One of a nest of Cartesian grids, each inside one of twice its spacing. Nodes run from 0 to nx and to ny,
 * and the foil sits at node (3 nx / 8, ny / 2) of them all. Work is shared out in strips of rows, whose
 * results do not depend on who does them. The last strip also has row ny. */
#ifndef WM_VISCOUS_LEVEL_H
#define WM_VISCOUS_LEVEL_H

#include "viscous/sine.h"

enum { WM_STRIP = WM_SINE_ROWS };

/* The stream function on a level's edge, less that of its `stream`. */
typedef struct {
    float *bottom, *top, *left, *right;
} wm_rim;

typedef struct wm_level {
    size_t nx, ny, stride; /* nx is a multiple of 16, and ny of WM_STRIP */
    double spacing;
    size_t pace;                   /* its step, in the finest level's */
    double stream[2];              /* when it was last solved */
    const struct wm_level *parent; /* NULL for the outermost */
    struct {
        size_t depth, from, to;
    } covered; /* the rows from that depth in and the columns before `to`, which the finer level overwrites */
    float *vorticity;
    float *stream_function; /* past the grid: u = d/dy, v = -d/dx, and its Laplacian is -vorticity */
    float *spare;
    float *rates[2]; /* of the vorticity, one and two steps ago */
    wm_rim rim;
    wm_rim past[3]; /* at the parent's last three steps, by their numbers modulo 3 */
    wm_sine sine;
    float *waves;   /* Poisson's constants */
    float *carried; /* two rows for each strip: what it gives its neighbours, and then what it takes */
} wm_level;

/* Its layers. */
enum { WM_LEVEL_ARRAYS = 5 };

static inline size_t wm_centre_column(const wm_level *level) {
    return 3 * level->nx / 8;
}

static inline size_t wm_strips(const wm_level *level) {
    return level->ny / WM_STRIP;
}

/* The stream function of a level's `stream` at a node. */
static inline double wm_undisturbed(const wm_level *level, double i, double j) {
    return level->spacing * (level->stream[0] * (j - (double)level->ny / 2) -
                             level->stream[1] * (i - (double)wm_centre_column(level)));
}

#endif
