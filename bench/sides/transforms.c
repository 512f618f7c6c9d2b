/* Prints the seconds that FFTW alone takes to transform all the viscous solver's grids, in the first level of
 * cache. The arguments are each grid's cells along x and along y. A step transforms each row and both edges,
 * and each row back. */
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { TRIES = 10, STEPS = 60, MOST_GRIDS = 32, WIDEST = 4096 };

static double now(void) {
    struct timespec time = {0, 0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int count, char **words) {
    double *samples = memset(fftw_alloc_real(WIDEST), 0, WIDEST * sizeof *samples);
    fftw_complex *bins = fftw_alloc_complex(WIDEST);
    fftw_plan plans[MOST_GRIDS];
    long rows[MOST_GRIDS];
    int grids = 0;
    for (; grids < MOST_GRIDS && 2 * grids + 2 < count; grids++) {
        plans[grids] = fftw_plan_dft_r2c_1d(2 * (int)strtol(words[2 * grids + 1], NULL, 10), samples, bins,
                                            FFTW_ESTIMATE);
        rows[grids] = 2 * strtol(words[2 * grids + 2], NULL, 10);
    }
    double best = 1e9;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        const double start = now();
        for (int k = 0; k < STEPS * grids; k++) {
            for (long row = 0; row < rows[k % grids]; row++) {
                fftw_execute(plans[k % grids]);
            }
        }
        const double taken = (now() - start) / STEPS;
        best = taken < best ? taken : best;
    }
    return printf("%.9f\n", best) < 0;
}
