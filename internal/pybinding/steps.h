/* What steps.go and the C of the Python package must agree on. */
#ifndef PYTHREAD_EXPORT_PYTHON_H
#define PYTHREAD_EXPORT_PYTHON_H

#include "../capi/capi.h"

/* A core.Waiter. */
typedef struct {
    uint64_t words[4];
} condition_waiter;

/* core.Pending */
enum { STEP_PENDING = 100 };

/* Values of observe.Kind. */
enum {
    OBSERVED_LOCK = 0,
    OBSERVED_RLOCK = 1,
    OBSERVED_RWLOCK = 3,
    OBSERVED_SEMAPHORE = 4,
    OBSERVED_CONDITION = 5,
    OBSERVED_EVENT = 6,
    OBSERVED_BARRIER = 7
};

#endif
