/* Summaries of a buffer. Each is NaN when a value is NaN or there are too few values. */
#ifndef WM_CORE_STATISTICS_H
#define WM_CORE_STATISTICS_H

#include <stddef.h>

/* The standard deviation of normal data over its median absolute deviation. */
#define WM_SIGMA_PER_MAD 1.4826

/* Summed in pairs, so that rounding grows with log n. These are hot, and GSL's are not vectorised. */
double wm_sum(const double *x, size_t n);
double wm_mean(const double *x, size_t n);
double wm_dot(const double *a, const double *b, size_t n);

/* The sum of the values up to each, carried in extended precision. */
void wm_running_sum(const double *x, size_t n, double *out);

/* The sample standard deviation, over n - 1. */
double wm_deviation(const double *x, size_t n);

/* The index of the least or the greatest value, or of the first NaN. n must be positive. */
size_t wm_index_of_min(const double *x, size_t n);
size_t wm_index_of_max(const double *x, size_t n);

/* The median of `work`, which is reordered. */
double wm_median(double *work, size_t n);

/* A centre and a spread that a minority of wild values does not move. `work` is overwritten. */
typedef struct {
    double median;
    double sigma;
} wm_spread;
wm_spread wm_robust_spread(double *work, size_t n);

#endif
