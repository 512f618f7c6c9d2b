/* Finds the updates of a channel that is logged faster than it changes. Positions count samples from 0. */
#ifndef WM_SIGNAL_HOLDS_H
#define WM_SIGNAL_HOLDS_H

#include "core/memory.h"

typedef struct {
    size_t count;      /* 0 when the channel is not held */
    double *positions; /* at which each update was made; they rise */
    double period;     /* samples from one update to the next */
    double doubt;      /* samples by which all the updates may have been made earlier or later */
} wm_updates;

/* Values that repeat only because they are coarsely rounded are no hold, and a channel with gaps has none. */
wm_status wm_find_updates(wm_arena *arena, const double *x, size_t n, wm_updates *updates);

#endif
