#include "motion/body.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

void wm_body_measure(wm_body *body) {
    body->chord = 0;
    for (size_t i = 0; i + 1 < WM_CORNERS; i++) {
        body->lengths[i] = hypot(body->x[i + 1] - body->x[i], body->y[i + 1] - body->y[i]);
        body->along_x[i] = (body->x[i + 1] - body->x[i]) / body->lengths[i];
        body->along_y[i] = (body->y[i + 1] - body->y[i]) / body->lengths[i];
        body->chord += body->lengths[i];
    }
}

/* The thickness over the greatest, at a fraction s of the chord. The NACA form has a closed trailing edge. */
static double profile(wm_section_kind section, double s) {
    if (section == WM_NACA) {
        return 10 * (0.2969 * sqrt(s) - s * (0.1260 + s * (0.3516 - s * (0.2843 - s * 0.1036))));
    }
    return section == WM_ELLIPSE ? 2 * sqrt(s * (1 - s)) : 1;
}

double wm_half_thickness(wm_section_kind section, double thickness, double station) {
    const double s = fmin(fmax(station, 0), 1);
    const double depth = fmin(fmin(s, 1 - s), thickness / 2);
    return section == WM_PLATE ? sqrt(depth * (thickness - depth))
                               : fmax(thickness / 2 * profile(section, s), 0);
}

/* The distance across the camber line overstates that from a steep, round nose. The circle that fits the nose
 * gives another upper bound, which is the better one there. `depth` is the station less the end's. */
static void round_end(double radius, double depth, double across, wm_body_probe *probe) {
    const double distance = sqrt((depth - radius) * (depth - radius) + across * across) - radius;
    if (distance < probe->distance) {
        probe->distance = distance;
        probe->thickness = 2 * radius;
    }
}

wm_body_probe wm_body_at(const wm_body *body, double x, double y, double reach) {
    wm_body_probe nearest = {(double)INFINITY, 0, 0, 0};
    const bool bulges = body->camber != 0 || body->camber_rate != 0;
    double station = 0;
    for (size_t i = 0; i + 1 < WM_CORNERS; i++) {
        station += i > 0 ? body->lengths[i - 1] : 0;
        const double length = body->lengths[i];
        const double ex = body->along_x[i];
        const double ey = body->along_y[i];
        const double rx = x - body->x[i];
        const double ry = y - body->y[i];
        double above = ry * ex - rx * ey;
        if (!(length > 1e-9 * body->chord && fabs(above) <= reach + wm_body_depth(body))) {
            continue;
        }
        const double along = rx * ex + ry * ey;
        const double within = along < 0 ? 0 : along > length ? length : along;
        const double s = (station + within) / body->chord;
        const double bulge = bulges ? sin(M_PI * s) : 0;
        if (bulges && along == within) {
            const double slope = body->camber * M_PI / body->chord * cos(M_PI * s);
            above = (above - body->camber * bulge) / sqrt(1 + slope * slope);
        }
        const double thickness = body->thickness * profile(body->section, s < 1 ? s : 1);
        const double across = fabs(above) - thickness / 2;
        const double beyond = along - within;
        const double distance =
            beyond == 0 ? across : sqrt(beyond * beyond + (across > 0 ? across * across : 0));
        wm_body_probe own = {distance, thickness, 0, 0};
        if (body->section != WM_PLATE) {
            const double radius =
                (body->section == WM_NACA ? 1.1019 : 0.5) * body->thickness * body->thickness / body->chord;
            const double depth = station + along;
            const bool rear = body->section == WM_ELLIPSE && depth > body->chord / 2;
            if (rear ? station + length > 0.999 * body->chord : station < 0.001 * body->chord) {
                round_end(radius, rear ? body->chord - depth : depth, above, &own);
            }
        }
        if (own.distance < nearest.distance) {
            const double spin =
                ((body->v[i + 1] - body->v[i]) * ex - (body->u[i + 1] - body->u[i]) * ey) / length;
            const double rise = body->camber_rate * bulge;
            nearest = (wm_body_probe){own.distance, own.thickness, body->u[i] - spin * ry - rise * ey,
                                      body->v[i] + spin * rx + rise * ex};
        }
    }
    return nearest;
}
