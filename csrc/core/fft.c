#include "core/fft.h"

#include "core/memory.h"

#include <fftw3.h>
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>

/* Plans above 2^18 points are not kept, since their tables are as large as the data. */
enum { KEPT_POWERS = 19 };

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;
static fftw_plan kept[2][KEPT_POWERS];

size_t wm_fft_size(size_t n) {
    size_t size = 2;
    while (size < n && size < ((size_t)1 << (sizeof size * CHAR_BIT - 2))) {
        size *= 2;
    }
    return size;
}

static fftw_plan *slot_for(size_t n, bool inverse) {
    for (int power = 0; power < KEPT_POWERS; power++) {
        if (n == (size_t)1 << power) {
            return &kept[inverse][power];
        }
    }
    return NULL;
}

/* FFTW aborts when its own allocations fail, as they do under a cluster's limit on address space. */
static wm_status check_room(size_t n) {
    WM_ARENA(arena);
    const size_t bins = (n & (n - 1)) == 0 ? 2 * n : 8 * n;
    return wm_arena_alloc(&arena, bins + (1 << 16), sizeof(double complex)) != NULL ? WM_OK : WM_FAILED;
}

static wm_status transform(size_t n, double *samples, double complex *bins, bool inverse) {
    if (n == 0 || n > INT_MAX) {
        return WM_FAIL("cannot transform %zu samples; the limit is %d", n, INT_MAX);
    }
    WM_TRY(check_room(n));
    fftw_plan *slot = slot_for(n, inverse);
    pthread_mutex_lock(&planner);
    fftw_plan plan = slot == NULL ? NULL : *slot;
    if (plan == NULL) {
        /* An estimated plan does not touch the buffers, and gives the same bits on every run. */
        plan = inverse ? fftw_plan_dft_c2r_1d((int)n, bins, samples, FFTW_ESTIMATE)
                       : fftw_plan_dft_r2c_1d((int)n, samples, bins, FFTW_ESTIMATE);
        if (slot != NULL) {
            *slot = plan;
        }
    }
    pthread_mutex_unlock(&planner);
    if (plan == NULL) {
        return WM_FAIL("FFTW could not plan a transform of %zu samples", n);
    }
    if (inverse) {
        fftw_execute_dft_c2r(plan, bins, samples);
    } else {
        fftw_execute_dft_r2c(plan, samples, bins);
    }
    if (slot == NULL) {
        pthread_mutex_lock(&planner);
        fftw_destroy_plan(plan);
        pthread_mutex_unlock(&planner);
    }
    return WM_OK;
}

wm_status wm_fft_forward(size_t n, double *samples, double complex *bins) {
    return transform(n, samples, bins, false);
}

wm_status wm_fft_inverse(size_t n, double complex *bins, double *samples) {
    return transform(n, samples, bins, true);
}
