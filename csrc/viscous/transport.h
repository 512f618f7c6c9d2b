/* d(vorticity)/dt = -u . grad(vorticity) + viscosity laplacian(vorticity)
 *
 * Arakawa's Jacobian keeps circulation, impulse, energy and enstrophy. A fourth difference damps waves of two
 * cells. */
#ifndef WM_VISCOUS_TRANSPORT_H
#define WM_VISCOUS_TRANSPORT_H

#include "viscous/level.h"

/* Writes one strip's next vorticity to `spare`, and its rate over the older of `rates`. `weights` are Adams
 * and Bashforth's, times the step. The two outer rings of nodes are kept as they are, and what is `covered`
 * is left to the finer level. */
void wm_transport(const wm_level *level, size_t strip, double viscosity, double damping,
                  const double weights[3]);

/* The greatest |u| + |v| in one strip. */
double wm_fastest_flow(const wm_level *level, size_t strip);

#endif
