/* The quick paths: Go functions that C jumps to as if they were C.
 *
 * A full call into Go saves six registers, builds an argument frame and nests two calls, which
 * together cost more than a lock's atomic instructions. A quick function (quick_amd64.go) keeps
 * to C's rules for registers, which the build checks, so it needs none of that. It tries the
 * uncontended case, and passes anything else on to the full export. */
#ifndef PYTHREAD_QUICK_H
#define PYTHREAD_QUICK_H

#include <stdint.h>

#if defined(PYTHREAD_DIRECT) && defined(__x86_64__)

extern uintptr_t edge_quick_above;

#define QUICK_PATHS_ON (edge_quick_above == 0)

/* Calls go_NAME(...) by way of go_quick_NAME, which is given quick_arguments. */
#define QUICK(name, quick_arguments, ...) go_quick_##name quick_arguments

/* Go cannot see C's third argument register, so a wait's flag is given twice. The fifth is the
 * caller's ident. */
typedef int edge_quick_1(void *object);
typedef int edge_quick_2(void *object, long long number);
typedef int edge_quick_4(void *object, long long timeout, int unseen, int intr_flag);
typedef int edge_quick_5(void *object, long long number, int unseen, int intr_flag, uint64_t self);

edge_quick_1 go_quick_lock_release, go_quick_rwlock_release_read;
edge_quick_2 go_quick_acquire_lock, go_quick_sem_release;
edge_quick_4 go_quick_acquire_lock_timed, go_quick_lock_acquire, go_quick_sem_acquire,
    go_quick_event_wait, go_quick_rwlock_acquire_read;
edge_quick_5 go_quick_rlock_acquire, go_quick_rlock_release, go_quick_cond_notify,
    go_quick_rwlock_acquire_write, go_quick_rwlock_release_write;

#else

#define QUICK_PATHS_ON 0
#define QUICK(name, quick_arguments, ...) go_##name(__VA_ARGS__)

#endif
#endif
