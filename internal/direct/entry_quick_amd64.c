//go:build direct

/* The entry points of the hot calls, where there are quick functions. quick.ld has five more.
 *
 * A full call into Go saves six registers, builds an argument frame and nests two calls, which
 * together cost more than a lock's atomic instructions. A quick function (quick_amd64.go) keeps
 * to C's rules for registers, which the build checks, so C can jump straight to it. It tries the
 * uncontended case, and passes anything else on to the full export. */
#include "../../pythread.h"
#include "../../pythread_sync.h"
#include "../osthread/native.h"

/* Go passes nothing in the register of C's third argument, so that place stays empty. */
typedef int quick_function(void *object, long long number, int empty, int intr_flag,
                           uint64_t caller);

quick_function go_quick_acquire_lock_timed, go_quick_lock_acquire, go_quick_sem_acquire,
    go_quick_event_wait, go_quick_rwlock_acquire_read, go_quick_rlock_acquire,
    go_quick_rlock_release, go_quick_cond_notify, go_quick_rwlock_acquire_write,
    go_quick_rwlock_release_write;

/* For an object that has no owner. The flag is in the empty place already, so it stays there. */
static inline int acquire(quick_function *quick, void *object, long long timeout, int intr_flag) {
    return quick(object, timeout, intr_flag, intr_flag, 0);
}

static inline int acquire_as_owner(quick_function *quick, void *object, long long timeout,
                                   int intr_flag) {
    return quick(object, timeout, intr_flag, intr_flag, native_ident());
}

static inline int release_as_owner(quick_function *quick, void *object) {
    return quick(object, 0, 0, 0, native_ident());
}

static inline int notify(pythread_cond *cond, long long count) {
    return go_quick_cond_notify(cond, count, 0, 0, native_ident());
}

PyLockStatus PyThread_acquire_lock_timed(PyThread_type_lock lock, PY_TIMEOUT_T microseconds,
                                         int intr_flag) {
    return acquire(go_quick_acquire_lock_timed, lock, microseconds, intr_flag);
}

pythread_status pythread_lock_acquire(pythread_lock *lock, long long timeout, int intr_flag) {
    return acquire(go_quick_lock_acquire, lock, timeout, intr_flag);
}

pythread_status pythread_rlock_acquire(pythread_rlock *lock, long long timeout, int intr_flag) {
    return acquire_as_owner(go_quick_rlock_acquire, lock, timeout, intr_flag);
}

pythread_status pythread_rlock_release(pythread_rlock *lock) {
    return release_as_owner(go_quick_rlock_release, lock);
}

pythread_status pythread_cond_notify(pythread_cond *cond, long long n) {
    return notify(cond, n);
}

pythread_status pythread_cond_notify_all(pythread_cond *cond) {
    return notify(cond, LLONG_MAX);
}

pythread_status pythread_sem_acquire(pythread_sem *sem, long long timeout, int intr_flag) {
    return acquire(go_quick_sem_acquire, sem, timeout, intr_flag);
}

pythread_status pythread_event_wait(pythread_event *event, long long timeout, int intr_flag) {
    return acquire(go_quick_event_wait, event, timeout, intr_flag);
}

pythread_status pythread_rwlock_acquire_read(pythread_rwlock *lock, long long timeout,
                                             int intr_flag) {
    return acquire(go_quick_rwlock_acquire_read, lock, timeout, intr_flag);
}

pythread_status pythread_rwlock_acquire_write(pythread_rwlock *lock, long long timeout,
                                              int intr_flag) {
    return acquire_as_owner(go_quick_rwlock_acquire_write, lock, timeout, intr_flag);
}

pythread_status pythread_rwlock_release_write(pythread_rwlock *lock) {
    return release_as_owner(go_quick_rwlock_release_write, lock);
}
