/* Preloaded, this prints the clock of each pthread_cond_timedwait that times out. In CPython
 * those are waits for the GIL. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <time.h>

static int has_just_passed(const struct timespec *deadline, clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    double late = (double)(now.tv_sec - deadline->tv_sec) + (now.tv_nsec - deadline->tv_nsec) / 1e9;
    return late >= 0 && late < 100;
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                           const struct timespec *deadline) {
    __typeof__(&pthread_cond_timedwait) real = dlsym(RTLD_NEXT, "pthread_cond_timedwait");
    int error = real(cond, mutex, deadline);
    if (error == ETIMEDOUT)
        dprintf(1, has_just_passed(deadline, CLOCK_MONOTONIC)  ? "monotonic\n"
                   : has_just_passed(deadline, CLOCK_REALTIME) ? "wall\n"
                                                               : "mismatched\n");
    return error;
}

#ifdef SWALLOW_INIT
/* Between the library and the interpreter, this causes the fault that the test looks for. */
void PyThread_init_thread(void) {}
#endif
