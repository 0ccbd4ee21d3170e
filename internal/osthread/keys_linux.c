#include "osthread.h"

#include <pthread.h>

#ifdef __GLIBC__
static void hold_off_fork(void) {}
static void allow_fork(void) {}
#else
/* musl 1.2.3 guards its keys with a lock that fork leaves as it is, so a child that was forked
 * during one of these calls could never make another. */
static pthread_mutex_t fork_guard = PTHREAD_MUTEX_INITIALIZER;

static void hold_off_fork(void) {
    pthread_mutex_lock(&fork_guard);
}

static void allow_fork(void) {
    pthread_mutex_unlock(&fork_guard);
}

__attribute__((constructor)) static void make_fork_wait(void) {
    pthread_atfork(hold_off_fork, allow_fork, allow_fork);
}
#endif

intptr_t osthread_create_key(void) {
    pthread_key_t key;
    hold_off_fork();
    int error = pthread_key_create(&key, NULL);
    allow_fork();
    return error ? -1 : (intptr_t)key;
}

intptr_t osthread_delete_key(uintptr_t key) {
    hold_off_fork();
    int error = pthread_key_delete((pthread_key_t)key);
    allow_fork();
    return error;
}
