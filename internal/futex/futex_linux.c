//go:build !interleave

#define _GNU_SOURCE
#include "../sanitizer/valgrind.h"
#include "futex.h"

#include <errno.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* From futex(2). musl ships no <linux/futex.h>. */
enum { WAKE_PRIVATE = 1 | 128, WAIT_BITSET_PRIVATE = 9 | 128, MATCH_ANY = -1 };

enum { NANOSECONDS = 1000000000 };

/* Returns 0 or the error. errno is kept, because a signal handler may get here. */
static int futex(uint32_t *word, int operation, intptr_t value, const struct timespec *until) {
    int saved = errno;
    int error = syscall(SYS_futex, word, operation, value, until, 0, MATCH_ANY) < 0 ? errno : 0;
    errno = saved;
    return error;
}

intptr_t futex_wait(uint32_t *word, uintptr_t expected, intptr_t deadline, intptr_t interruptible) {
    struct timespec until = {.tv_sec = deadline / NANOSECONDS, .tv_nsec = deadline % NANOSECONDS};
    /* After an SA_RESTART handler the kernel restarts an untimed wait unseen, so a wait that
     * wants to hear of signals is always timed. */
    int timed = deadline != INT64_MAX || interruptible;
    switch (futex(word, WAIT_BITSET_PRIVATE, expected, timed ? &until : NULL)) {
    case EAGAIN:
        return FUTEX_RESULT_CHANGED;
    case ETIMEDOUT:
        return FUTEX_RESULT_TIMED_OUT;
    case EINTR:
        return interruptible ? FUTEX_RESULT_INTERRUPTED : FUTEX_RESULT_WOKEN;
    default:
        return FUTEX_RESULT_WOKEN;
    }
}

intptr_t futex_wake(uint32_t *word, intptr_t count) {
    /* The word may have been freed. The kernel does not read it, but memcheck thinks so. */
    mute_valgrind(1);
    int error = futex(word, WAKE_PRIVATE, count, NULL);
    mute_valgrind(-1);
    return error;
}

intptr_t monotonic_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (intptr_t)now.tv_sec * NANOSECONDS + now.tv_nsec;
}

intptr_t cpu_relax(intptr_t rounds) {
    while (rounds-- > 0) {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("isb");
#endif
    }
    return 0;
}
