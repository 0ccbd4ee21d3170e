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
static int futex(intptr_t address, int operation, intptr_t value, const struct timespec *until) {
    int saved = errno;
    int error = syscall(SYS_futex, address, operation, value, until, 0, MATCH_ANY) < 0 ? errno : 0;
    errno = saved;
    return error;
}

CCALL(edge_futex_wait) {
    struct timespec until = {.tv_sec = c / NANOSECONDS, .tv_nsec = c % NANOSECONDS};
    /* After an SA_RESTART handler the kernel restarts an untimed wait unseen, so a wait that
     * wants to hear of signals is always timed. */
    int timed = c != INT64_MAX || d;
    switch (futex(a, WAIT_BITSET_PRIVATE, b, timed ? &until : NULL)) {
    case EAGAIN:
        return EDGE_CHANGED;
    case ETIMEDOUT:
        return EDGE_TIMED_OUT;
    case EINTR:
        return d ? EDGE_INTERRUPTED : EDGE_WOKEN;
    default:
        return EDGE_WOKEN;
    }
}

CCALL(edge_futex_wake) {
    /* The word may have been freed. The kernel does not read it, but memcheck thinks so. */
    mute_valgrind(1);
    int error = futex(a, WAKE_PRIVATE, b, NULL);
    mute_valgrind(-1);
    return error;
}

CCALL(edge_now) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (intptr_t)now.tv_sec * NANOSECONDS + now.tv_nsec;
}

CCALL(edge_relax) {
    while (a-- > 0) {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("isb");
#endif
    }
    return 0;
}
