//go:build !interleave

#include "futex.h"

int64_t (*edge_lookout)(void);

CCALL(edge_futex_wait_with_lookout) {
    int64_t (*lookout)(void) = d ? __atomic_load_n(&edge_lookout, __ATOMIC_ACQUIRE) : 0;
    int64_t next_look = lookout ? lookout() : INT64_MAX;
    if (next_look == EDGE_ALARM)
        return EDGE_INTERRUPTED;
    if (next_look >= c)
        return edge_futex_wait(a, b, c, d);
    intptr_t result = edge_futex_wait(a, b, next_look, d);
    return result == EDGE_TIMED_OUT ? EDGE_WOKEN : result;
}
