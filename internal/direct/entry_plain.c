//go:build !direct || !amd64

/* The entry points of the hot calls, where there are no quick functions: each is its export. */
#include "../../pythread.h"
#include "../../pythread_sync.h"

/* From export.go and package capi. cgo declares an export only to its own package. */
int go_acquire_lock(void *lock, int waitflag);
int go_acquire_lock_timed(void *lock, long long microseconds, int intr_flag);
typedef int acquire_export(void *object, long long timeout, int intr_flag);
typedef int release_export(void *object);
typedef int counted_export(void *object, long long n);
acquire_export go_lock_acquire, go_rlock_acquire, go_sem_acquire, go_event_wait,
    go_rwlock_acquire_read, go_rwlock_acquire_write;
release_export go_lock_release, go_rlock_release, go_rwlock_release_read, go_rwlock_release_write;
counted_export go_cond_notify, go_sem_release;

int PyThread_acquire_lock(PyThread_type_lock lock, int waitflag) {
    return go_acquire_lock(lock, waitflag);
}

PyLockStatus PyThread_acquire_lock_timed(PyThread_type_lock lock, PY_TIMEOUT_T microseconds,
                                         int intr_flag) {
    return go_acquire_lock_timed(lock, microseconds, intr_flag);
}

void PyThread_release_lock(PyThread_type_lock lock) {
    go_lock_release(lock);
}

pythread_status pythread_cond_notify(pythread_cond *cond, long long n) {
    return go_cond_notify(cond, n);
}

pythread_status pythread_cond_notify_all(pythread_cond *cond) {
    return go_cond_notify(cond, LLONG_MAX);
}

pythread_status pythread_sem_release(pythread_sem *sem, long long n) {
    return go_sem_release(sem, n);
}

pythread_status pythread_lock_acquire(pythread_lock *lock, long long timeout, int intr_flag) {
    return go_lock_acquire(lock, timeout, intr_flag);
}

pythread_status pythread_rlock_acquire(pythread_rlock *lock, long long timeout, int intr_flag) {
    return go_rlock_acquire(lock, timeout, intr_flag);
}

pythread_status pythread_sem_acquire(pythread_sem *sem, long long timeout, int intr_flag) {
    return go_sem_acquire(sem, timeout, intr_flag);
}

pythread_status pythread_event_wait(pythread_event *event, long long timeout, int intr_flag) {
    return go_event_wait(event, timeout, intr_flag);
}

pythread_status pythread_rwlock_acquire_read(pythread_rwlock *lock, long long timeout,
                                             int intr_flag) {
    return go_rwlock_acquire_read(lock, timeout, intr_flag);
}

pythread_status pythread_rwlock_acquire_write(pythread_rwlock *lock, long long timeout,
                                              int intr_flag) {
    return go_rwlock_acquire_write(lock, timeout, intr_flag);
}

pythread_status pythread_lock_release(pythread_lock *lock) {
    return go_lock_release(lock);
}

pythread_status pythread_rlock_release(pythread_rlock *lock) {
    return go_rlock_release(lock);
}

pythread_status pythread_rwlock_release_read(pythread_rwlock *lock) {
    return go_rwlock_release_read(lock);
}

pythread_status pythread_rwlock_release_write(pythread_rwlock *lock) {
    return go_rwlock_release_write(lock);
}
