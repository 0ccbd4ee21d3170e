/* What exports.go and this package's C must agree on. */
#ifndef PYTHREAD_EXPLORE_EXPORTS_H
#define PYTHREAD_EXPLORE_EXPORTS_H

#include "../direct/direct.h"

#include <stdbool.h>
#include <stdint.h>

/* Values of schedule.Verdict. */
enum { GO_ON = 0, PREEMPTED = 2, REJOIN = 3, SLICE_ENDED = 4 };

/* Values of core.Status. */
enum { WOKEN = 0, TIMED_OUT = 1, INTERRUPTED = 2 };

/* A schedule.Glance. */
typedef struct {
    uint64_t progress;
    uint32_t running;
    bool idle, endless, stopped;
} explore_glance;

#endif
