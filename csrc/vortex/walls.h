/* Two straight walls along the stream, as the flow of every vortex's images in them. */
#ifndef WM_VORTEX_WALLS_H
#define WM_VORTEX_WALLS_H

#include "vortex/wake.h"

#include <complex.h>

enum { WM_WALL_POINTS = 4 };

typedef struct {
    double width; /* the walls are half of it above and below y = 0; infinity for none */
    size_t count, room, turn;
    double *x, *y, *strength, *re, *im; /* of the sources, and where exp maps them */
    /* The images' u - i v near the foil, as Newton's polynomial through points on its chord. */
    double complex points[WM_WALL_POINTS], terms[WM_WALL_POINTS];
} wm_walls;

/* Makes room for a wake and a sheet. */
wm_status wm_walls_reserve(wm_arena *arena, wm_walls *walls, const wm_wake *wake);

/* Keeps the blobs inside, takes them and the sheet as the sources, and finds their flow near the foil. */
void wm_walls_update(wm_walls *walls, wm_wake *wake, const wm_sheet *sheet);

/* Each adds the images' flow to u and v: at places within a chord of the foil's middle; anywhere, at far
 * greater cost; and at the blobs, of which those far from the foil are refreshed in turn. */
void wm_walls_near(const wm_walls *walls, const double *x, const double *y, size_t n, double *u, double *v);
void wm_walls_anywhere(const wm_walls *walls, const double *x, const double *y, size_t n, double *u,
                       double *v);
void wm_walls_on_wake(wm_walls *walls, wm_wake *wake);

#endif
