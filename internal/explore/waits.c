//go:build direct && linux

/* Semaphores and sleeps. Every lock of the interpreter's sleeps on a semaphore: Lock and RLock, the
 * locks of imports and of files, SimpleQueue, joins, and a free-threaded build's locks on objects.
 * The locks themselves stay stock, and a semaphore keeps its real count. Only the sleep is ours. */
#include "explore.h"

#include <dlfcn.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/stat.h>

/* Where _multiprocessing is built in, its semaphores come this way too. Another process posts
 * them, and their deadlines are real. sem_open maps each as a page of a file. */
static bool is_shared(sem_t *semaphore) {
    uintptr_t start = (uintptr_t)semaphore, page = (uintptr_t)getpagesize();
    if (start % page)
        return false;
    char path[64];
    struct stat unused;
    snprintf(path, sizeof path, "/proc/self/map_files/%zx-%zx", start, start + page);
    return lstat(path, &unused) == 0;
}

static int take(explore_thread *self, sem_t *semaphore, int64_t deadline) {
    for (int outcome = WOKEN;; outcome = explore_wait(self, deadline)) {
        go_explore_expect(self->scheduled, semaphore);
        if (sem_trywait(semaphore) == 0)
            return 0;
        if (outcome != WOKEN) {
            errno = outcome == TIMED_OUT ? ETIMEDOUT : EINTR;
            return -1;
        }
    }
}

static int hooked_sem_wait(sem_t *semaphore) {
    explore_thread *self = explore_waiter();
    return self && !is_shared(semaphore) ? take(self, semaphore, NEVER) : sem_wait(semaphore);
}

static int wait_really(sem_t *semaphore, clockid_t clock, const struct timespec *time) {
    if (clock == CLOCK_REALTIME)
        return sem_timedwait(semaphore, time);
    /* Old versions of glibc lack it, but then the interpreter does not call it. */
    int (*clockwait)(sem_t *, clockid_t, const struct timespec *) =
        dlsym(RTLD_DEFAULT, "sem_clockwait");
    return clockwait(semaphore, clock, time);
}

static int hooked_sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time) {
    if (is_shared(semaphore))
        return wait_really(semaphore, clock, time);
    explore_thread *self = explore_waiter();
    if (self)
        return take(self, semaphore, explore_deadline_at(clock, time));
    struct timespec real = explore_real_time(clock, time);
    return wait_really(semaphore, clock, &real);
}

static int hooked_sem_timedwait(sem_t *semaphore, const struct timespec *time) {
    return hooked_sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

static int hooked_sem_post(sem_t *semaphore) {
    int result = sem_post(semaphore);
    if (result == 0 && explore_active)
        go_explore_wake(semaphore);
    return result;
}

static int hooked_clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                                  struct timespec *left) {
    if (!(flags & TIMER_ABSTIME)) /* not how the interpreter sleeps */
        return clock_nanosleep(clock, flags, time, left);
    explore_thread *self = explore_waiter();
    if (!self) {
        struct timespec real = explore_real_time(clock, time);
        return clock_nanosleep(clock, flags, &real, left);
    }
    go_explore_expect(self->scheduled, NULL);
    return explore_wait(self, explore_deadline_at(clock, time)) == INTERRUPTED ? EINTR : 0;
}

const struct redirection explore_wait_hooks[] = {
    HOOK(sem_wait), HOOK(sem_clockwait),   HOOK(sem_timedwait),
    HOOK(sem_post), HOOK(clock_nanosleep), {0},
};
