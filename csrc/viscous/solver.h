/* The two-dimensional Navier-Stokes equations round an immersed foil, on nested grids that travel with it. */
#ifndef WM_VISCOUS_SOLVER_H
#define WM_VISCOUS_SOLVER_H

#include "core/memory.h"
#include "coupling/flow_solver.h"
#include "motion/body.h"

/* Its diagnostics. */
enum { WM_COURANT };

typedef struct {
    double step, viscosity;
    size_t resolution; /* cells a chord */
    wm_section_kind section;
    double thickness;
    double width; /* between the walls; infinity for none */
} wm_viscous_settings;

/* Refuses a resolution whose grids would not fit in memory. */
wm_status wm_viscous_check_size(size_t resolution);

/* The solver lives in the arena. */
wm_status wm_viscous_solver(wm_arena *arena, const wm_viscous_settings *settings, wm_flow_solver *solver);

/* Before its start, gives a viscous solver the flow that one of about half its resolution has reached. */
void wm_viscous_inherit(const wm_flow_solver *fine, const wm_flow_solver *coarse);

#endif
