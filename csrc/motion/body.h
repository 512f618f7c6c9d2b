/* A foil at one instant: a camber line of three segments, and a thickness about it. */
#ifndef WM_MOTION_BODY_H
#define WM_MOTION_BODY_H

typedef enum { WM_PLATE, WM_ELLIPSE, WM_NACA } wm_section_kind;

/* Of a section of unit chord at a station, with a plate's ends rounded. */
double wm_half_thickness(wm_section_kind section, double thickness, double station);

enum { WM_CORNERS = 4 };

/* The corners are the leading edge, the two hinges and the trailing edge; a flap may have no length. */
typedef struct {
    wm_section_kind section;
    double thickness; /* the greatest, m */
    double x[WM_CORNERS], y[WM_CORNERS];
    double u[WM_CORNERS], v[WM_CORNERS];
    double camber, camber_rate; /* of a membrane: the height of a half sine from edge to edge, m and m/s */
    /* Set by wm_body_measure. */
    double lengths[WM_CORNERS - 1];
    double along_x[WM_CORNERS - 1], along_y[WM_CORNERS - 1]; /* unit vectors */
    double chord;
} wm_body;

void wm_body_measure(wm_body *body);

/* The farthest that its surface lies from its segments. */
static inline double wm_body_depth(const wm_body *body) {
    return body->thickness / 2 + (body->camber < 0 ? -body->camber : body->camber);
}

/* The body as seen from a point. */
typedef struct {
    double distance;  /* from its surface, negative inside */
    double thickness; /* at the nearest station */
    double u, v;      /* of the point, were it fixed to the nearest segment */
} wm_body_probe;

/* A point that is plainly farther than `reach` gets an infinite distance, and costs little. */
wm_body_probe wm_body_at(const wm_body *body, double x, double y, double reach);

#endif
