//go:build !interleave

#include "futex.h"

#include <windows.h>

enum { NANOSECONDS = 1000000000, NANOSECONDS_PER_MILLISECOND = 1000000 };

static int64_t now(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    int64_t whole = ticks.QuadPart / per_second.QuadPart;
    int64_t rest = ticks.QuadPart % per_second.QuadPart;
    return whole * NANOSECONDS + rest * NANOSECONDS / per_second.QuadPart;
}

/* Rounds up, and stays short of INFINITE unless there is no deadline. */
static DWORD milliseconds_until(int64_t deadline) {
    if (deadline == INT64_MAX)
        return INFINITE;
    int64_t left = deadline - now();
    return left <= 0 ? 0 : (DWORD)min((left - 1) / NANOSECONDS_PER_MILLISECOND + 1, INFINITE - 1);
}

/* Windows counts a timeout in ticks of another clock, so it can end early. Only our clock says
 * that a deadline has passed; the rest is a spurious wake, after which the caller waits again. */
intptr_t futex_wait(uint32_t *word, uintptr_t expected, intptr_t deadline, intptr_t signals) {
    (void)signals; /* Windows has no signals */
    if (__atomic_load_n(word, __ATOMIC_SEQ_CST) != expected)
        return FUTEX_RESULT_CHANGED;
    if (WaitOnAddress(word, &expected, sizeof *word, milliseconds_until(deadline)))
        return FUTEX_RESULT_WOKEN;
    return now() >= deadline ? FUTEX_RESULT_TIMED_OUT : FUTEX_RESULT_WOKEN;
}

/* Windows wakes one or all. To those beyond the count, the wake is a spurious one. */
intptr_t futex_wake(uint32_t *word, intptr_t count) {
    if (count == 1)
        WakeByAddressSingle(word);
    else
        WakeByAddressAll(word);
    return 0;
}

intptr_t futex_move(uint32_t *from, uint32_t *to) {
    (void)to;
    return futex_wake(from, 1);
}

intptr_t monotonic_now(void) {
    return now();
}

intptr_t cpu_relax(intptr_t rounds) {
    while (rounds-- > 0)
        YieldProcessor();
    return 0;
}
