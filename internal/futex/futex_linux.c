//go:build !interleave

#define _GNU_SOURCE
#include "../sanitizer/valgrind.h"
#include "futex.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* From futex(2). musl ships no <linux/futex.h>. */
enum {
    WAKE_PRIVATE = 1 | 128,
    REQUEUE_PRIVATE = 3 | 128,
    WAIT_BITSET_PRIVATE = 9 | 128,
    MATCH_ANY = -1
};

enum { NANOSECONDS = 1000000000, NAP_NANOSECONDS = 1000000 };

/* Returns 0 or the error. errno is kept, because a signal handler may get here. */
static int futex(uint32_t *word, int operation, intptr_t value, const struct timespec *until) {
    int saved = errno;
    int error = syscall(SYS_futex, word, operation, value, until, 0, MATCH_ANY) < 0 ? errno : 0;
    errno = saved;
    return error;
}

static struct timespec as_timespec(intptr_t time) {
    return (struct timespec){.tv_sec = time / NANOSECONDS, .tv_nsec = time % NANOSECONDS};
}

/* Stands in for a wait that the kernel refused, as it does under some sandboxes and for a
 * misaligned word. Callers allow for spurious wakes, so short sleeps keep every promise but
 * speed. Returns the error that a wait would have. */
static int nap(intptr_t deadline) {
    intptr_t soon = monotonic_now() + NAP_NANOSECONDS;
    struct timespec until = as_timespec(deadline < soon ? deadline : soon);
    int saved = errno;
    /* libc's own function would make this a cancellation point. */
    int failed = syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) < 0;
    int interrupted = failed && errno == EINTR;
    errno = saved;
    if (interrupted)
        return EINTR;
    return monotonic_now() >= deadline ? ETIMEDOUT : 0;
}

static int is_refusal(int error) {
    return error != 0 && error != EAGAIN && error != ETIMEDOUT && error != EINTR;
}

intptr_t futex_wait(uint32_t *word, uintptr_t expected, intptr_t deadline, intptr_t signals) {
    struct timespec until = as_timespec(deadline);
    /* After an SA_RESTART handler the kernel restarts an untimed wait unseen, so a wait that
     * wants to hear of every signal is always timed. */
    int timed = deadline != INT64_MAX || signals == FUTEX_ANY_SIGNAL;
    int error = futex(word, WAIT_BITSET_PRIVATE, expected, timed ? &until : NULL);
    if (is_refusal(error))
        error = nap(deadline);
    switch (error) {
    case EAGAIN:
        return FUTEX_RESULT_CHANGED;
    case ETIMEDOUT:
        return FUTEX_RESULT_TIMED_OUT;
    case EINTR:
        return signals == FUTEX_NO_SIGNAL ? FUTEX_RESULT_WOKEN : FUTEX_RESULT_INTERRUPTED;
    default:
        return FUTEX_RESULT_WOKEN;
    }
}

/* A failed wake is harmless if the fault is the word's, which may have been freed and reused, or
 * if waits are refused too, so that waiters only nap. Otherwise one would sleep for ever. */
__attribute__((cold)) static void stop_if_wakes_are_lost(void) {
    static const char message[] = "libpythread: the system lets threads sleep on a futex but "
                                  "refuses to wake them; allow FUTEX_WAKE in the sandbox\n";
    uint32_t zero = 0;
    if (futex(&zero, WAKE_PRIVATE, 1, NULL) &&
        futex(&zero, WAIT_BITSET_PRIVATE, 1, NULL) == EAGAIN) {
        syscall(SYS_write, STDERR_FILENO, message, sizeof message - 1);
        abort();
    }
}

intptr_t futex_wake(uint32_t *word, intptr_t count) {
    /* The word may have been freed. The kernel does not read it, but memcheck thinks so. */
    mute_valgrind(1);
    int error = futex(word, WAKE_PRIVATE, count, NULL);
    mute_valgrind(-1);
    if (error)
        stop_if_wakes_are_lost();
    return 0;
}

intptr_t futex_move(uint32_t *from, uint32_t *to) {
    const long none_woken = 0, one_moved = 1; /* to ask for more would search on, in vain */
    int saved = errno;
    int failed = syscall(SYS_futex, from, REQUEUE_PRIVATE, none_woken, one_moved, to) < 0;
    errno = saved;
    return failed ? futex_wake(from, 1) : 0;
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
