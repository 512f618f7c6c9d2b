/* Incompressible flow on nested grids that reach hundreds of chords (Colonius and Taira 2008). Places are
 * measured from the grids' centre, and velocities relative to it. A coarser grid takes longer steps. */
#ifndef WM_VISCOUS_NEST_H
#define WM_VISCOUS_NEST_H

#include "core/team.h"
#include "viscous/walls.h"

enum { WM_MOST_LEVELS = 32 };

typedef struct {
    wm_team team;
    wm_level levels[WM_MOST_LEVELS]; /* the finest first */
    size_t count;
    double viscosity, step;
    double stream[2];
    wm_channel channel;
    size_t steps;
    struct {
        size_t levels, steps;
    } ahead; /* how many levels were due when the coarser ones' transport was begun, and when that was */
    wm_lanes *work; /* a row for each member of the team */
} wm_nest;

/* Sets the levels' sizes, for so many cells a chord and a channel's width, and gives the bytes that they will
 * need. */
double wm_nest_plan(wm_nest *nest, size_t resolution, double width);

/* After that, with the viscosity and the step set and all else zero. The fluid starts with no vorticity. */
wm_status wm_nest_create(wm_arena *arena, wm_nest *nest);

/* Fills a new nest with the vorticity of one of about half its resolution. */
void wm_nest_inherit(const wm_nest *nest, const wm_nest *coarse);

/* Makes the levels whose steps end now agree, and finds their stream functions for the present `stream`. */
void wm_nest_solve(wm_nest *nest);

/* Lets other cores move the coarser of those levels on, while they have nothing else to do. It follows a
 * step's last solve, and only the finest level's vorticity may then change. */
void wm_nest_work_ahead(wm_nest *nest);

/* Moves the vorticity on by a step. The caller may work on other things between the two. */
void wm_nest_begin_transport(wm_nest *nest);
void wm_nest_end_transport(wm_nest *nest);

/* The greatest |u| + |v| on the two finest levels, in cells a step. */
double wm_nest_courant(wm_nest *nest);

/* From the finest level that holds the place. */
void wm_nest_velocity(const wm_nest *nest, double x, double y, double velocity[2]);

#endif
