/* The lag between two signals, from their correlation over the samples that overlap at each shift. */
#ifndef WM_SIGNAL_LAG_H
#define WM_SIGNAL_LAG_H

#include "core/status.h"

#include <stdbool.h>
#include <stddef.h>

/* Shifts are in samples, and positive where b comes later. What is not found is NaN. */
typedef struct {
    double shift;       /* of the highest peak within the limit; of those as high, the nearest to 0 */
    double correlation; /* there */
    double swings;      /* how many times the width of that peak goes into the overlap */
    double rival;       /* the shift of the next nearest that is as high */
    double better;      /* a shift that is passed over, though it is clearly higher */
    bool inverted;      /* a and -b are clearly more alike */
    bool flat;          /* every shift is as good as any other */
} wm_lag;

/* a and b have n >= 8 finite samples, a mean of 0 and a size near 1. Shifts to n / 2 are tried. */
wm_status wm_find_lag(const double *a, const double *b, size_t n, double limit, wm_lag *lag);

#endif
