/* What steps.go and the C of the Python package must agree on. */
#ifndef PYTHREAD_STEPS_H
#define PYTHREAD_STEPS_H

#include "../capi/capi.h"

/* A core.ConditionWait. */
typedef struct {
    uint64_t words[5];
} condition_wait;

/* core/steps.go has their table. capi.h has STEP_RUN_ACTION. */
enum {
    STEP_FAILED = 99,
    STEP_PENDING = 100,
    STEP_BEGIN = 102,
    STEP_RELEASE_LOCK = 103,
    STEP_ACQUIRE_LOCK = 104
};

static inline int is_result(int step) {
    return step < STEP_PENDING;
}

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
