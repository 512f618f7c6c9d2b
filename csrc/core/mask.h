/* Masks: 1 for true, 0 for false, and NaN where a missing value leaves the answer unknown. */
#ifndef WM_CORE_MASK_H
#define WM_CORE_MASK_H

#include "core/status.h"
#include "core/vector.h"

/* Whether two numbers differ by no more than rounding, as 0.1 + 0.2 and 0.3 do. Two whole numbers never
 * do, and nor do Unix times a microsecond apart. */
bool wm_alike(double a, double b);

/* A relation is a sum of these. */
enum { WM_BELOW = 1, WM_ALIKE = 2, WM_ABOVE = 4 };

void wm_mask_compare(unsigned relation, const double *a, wm_operand b, size_t n, double *out);

void wm_mask_missing(const double *x, size_t n, double *out);

/* Fails on any value that a mask cannot hold. The functions below need masks that have passed. */
wm_status wm_mask_check(const double *mask, size_t n);

/* "Or" where `decisive` is 1 and "and" where it is 0: that value on one side settles an unknown other. */
void wm_mask_combine(double decisive, const double *a, const double *b, size_t n, double *out);

/* a where the mask is true, b where it is false, and otherwise NaN. */
void wm_mask_choose(const double *mask, wm_operand a, wm_operand b, size_t n, double *out);

/* Copies the values where the mask is true, and returns how many. `out` may be NULL, to count them. */
size_t wm_mask_select(const double *mask, const double *x, size_t n, double *out);

#endif
