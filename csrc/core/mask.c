#include "core/mask.h"

#include <float.h>
#include <math.h>

bool wm_alike(double a, double b) {
    const double size = fabs(a) > fabs(b) ? fabs(a) : fabs(b);
    const double apart = fabs(a - b);
    if (!(apart > 0 && apart < 1e-12 * size)) {
        return a == b;
    }
    return apart < 1e-9 || (apart < 2 * DBL_EPSILON * size && !(a == floor(a) && b == floor(b)));
}

static inline double at(wm_operand operand, size_t i) {
    return operand.values[operand.scalar ? 0 : i];
}

void wm_mask_compare(unsigned relation, const double *a, wm_operand b, size_t n, double *out) {
    for (size_t i = 0; i < n; i++) {
        const double other = at(b, i);
        const unsigned found = wm_alike(a[i], other) ? WM_ALIKE : a[i] < other ? WM_BELOW : WM_ABOVE;
        out[i] = isnan(a[i]) || isnan(other) ? (double)NAN : (double)((found & relation) != 0);
    }
}

void wm_mask_missing(const double *x, size_t n, double *out) {
    for (size_t i = 0; i < n; i++) {
        out[i] = isnan(x[i]) ? 1 : 0;
    }
}

wm_status wm_mask_check(const double *mask, size_t n) {
    for (size_t i = 0; i < n; i++) {
        if (mask[i] != 0 && mask[i] != 1 && !isnan(mask[i])) {
            return WM_FAIL("a mask holds 1, 0 or NaN, but item %zu is %g; make one as in a:gt(0)", i + 1,
                           mask[i]);
        }
    }
    return WM_OK;
}

void wm_mask_combine(double decisive, const double *a, const double *b, size_t n, double *out) {
    for (size_t i = 0; i < n; i++) {
        out[i] = a[i] == decisive || b[i] == decisive ? decisive : isnan(a[i]) ? a[i] : b[i];
    }
}

void wm_mask_choose(const double *mask, wm_operand a, wm_operand b, size_t n, double *out) {
    for (size_t i = 0; i < n; i++) {
        out[i] = isnan(mask[i]) ? (double)NAN : at(mask[i] == 1 ? a : b, i);
    }
}

size_t wm_mask_select(const double *mask, const double *x, size_t n, double *out) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (mask[i] == 1 && out != NULL) {
            out[count] = x[i];
        }
        count += mask[i] == 1;
    }
    return count;
}
