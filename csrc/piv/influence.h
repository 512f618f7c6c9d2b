/* The influence potentials of force partitioning: those of the foil, frozen in its shape, as it rises, moves
 * downstream, or turns nose-up about its pivot, at unit speed in still fluid. Places are x + i y. */
#ifndef WM_PIV_INFLUENCE_H
#define WM_PIV_INFLUENCE_H

#include "core/status.h"
#include "motion/body.h"

#include <complex.h>
#include <stddef.h>

enum { WM_LIFT, WM_DRAG, WM_MOMENT, WM_LOADS };
enum { WM_PANELS = 128, WM_MULTIPOLES = 24 };

/* The ends of the panels, anticlockwise from the leading edge and back to it. Each is tied to one station of
 * the foil, so it moves with the surface. */
typedef struct {
    double complex at[WM_PANELS + 1];
} wm_outline;

wm_outline wm_outline_of(const wm_body *body);

typedef struct {
    wm_outline outline;
    double complex pivot;
    double surface[WM_PANELS][WM_LOADS]; /* the potentials at the middle of each panel */
    double doublets[WM_PANELS][WM_LOADS];
    double complex centre;
    double radius;
    double complex multipoles[WM_MULTIPOLES][WM_LOADS];
} wm_influence;

/* The first two fields must be set. */
wm_status wm_influence_solve(wm_influence *self);

/* The potentials at a place outside the outline: in m, and in m^2 for the moment. */
void wm_influence_at(const wm_influence *self, double complex place, double potentials[WM_LOADS]);

#endif
