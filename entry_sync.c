/* The functions of pythread_sync.h that have a part in C. entry.h says why any has. */
#include "entry.h"

const char *pythread_strerror(int status) {
    switch ((pythread_status)status) {
    case PYTHREAD_OK:
        return "success";
    case PYTHREAD_TIMED_OUT:
        return "the wait timed out";
    case PYTHREAD_INTERRUPTED:
        return "a signal interrupted the wait";
    case PYTHREAD_BROKEN:
        return "the barrier is broken";
    case PYTHREAD_ERR_NULL:
        return "a required pointer is NULL";
    case PYTHREAD_ERR_NOT_LOCKED:
        return "the lock is not locked";
    case PYTHREAD_ERR_NOT_OWNER:
        return "the calling thread does not own the lock";
    case PYTHREAD_ERR_LOCK_NOT_HELD:
        return "the condition's lock is not held";
    case PYTHREAD_ERR_BOUND:
        return "the semaphore would pass its bound";
    case PYTHREAD_ERR_OVERFLOW:
        return "the count would overflow";
    case PYTHREAD_ERR_INVALID:
        return "a number is out of range";
    case PYTHREAD_ERR_DEADLOCK:
        return "the calling thread would wait for itself";
    case PYTHREAD_ERR_SYSTEM:
        return "the operating system refused";
    }
    return "unknown status";
}

pythread_status pythread_lock_acquire(pythread_lock *lock, long long timeout, int intr_flag) {
    return QUICK(lock_acquire, (lock, timeout, intr_flag, intr_flag), lock, timeout, intr_flag);
}

pythread_status pythread_lock_release(pythread_lock *lock) {
    return QUICK(lock_release, (lock), lock);
}

pythread_status pythread_rlock_acquire(pythread_rlock *lock, long long timeout, int intr_flag) {
    return QUICK(rlock_acquire, (lock, timeout, intr_flag, intr_flag, native_ident()), lock,
                 timeout, intr_flag);
}

pythread_status pythread_rlock_release(pythread_rlock *lock) {
    return QUICK(rlock_release, (lock, 0, 0, 0, native_ident()), lock);
}

pythread_status pythread_cond_notify(pythread_cond *cond, long long n) {
    return QUICK(cond_notify, (cond, n, 0, 0, native_ident()), cond, n);
}

pythread_status pythread_cond_notify_all(pythread_cond *cond) {
    return pythread_cond_notify(cond, LLONG_MAX);
}

pythread_status pythread_sem_acquire(pythread_sem *sem, long long timeout, int intr_flag) {
    return QUICK(sem_acquire, (sem, timeout, intr_flag, intr_flag), sem, timeout, intr_flag);
}

pythread_status pythread_sem_release(pythread_sem *sem, long long n) {
    return QUICK(sem_release, (sem, n), sem, n);
}

pythread_status pythread_event_wait(pythread_event *event, long long timeout, int intr_flag) {
    return QUICK(event_wait, (event, timeout, intr_flag, intr_flag), event, timeout, intr_flag);
}

pythread_status pythread_barrier_wait(pythread_barrier *barrier, int *index, long long timeout,
                                      int intr_flag) {
    edge_party party;
    pythread_status status = go_barrier_wait(barrier, &party, timeout, intr_flag);
    if ((int)status == EDGE_RUN_ACTION)
        status = go_barrier_finish(barrier, &party, barrier->_action(barrier->_arg));
    if (status == PYTHREAD_OK && index)
        *index = party.index;
    return status;
}

pythread_status pythread_rwlock_acquire_read(pythread_rwlock *lock, long long timeout,
                                             int intr_flag) {
    return QUICK(rwlock_acquire_read, (lock, timeout, intr_flag, intr_flag), lock, timeout,
                 intr_flag);
}

pythread_status pythread_rwlock_release_read(pythread_rwlock *lock) {
    return QUICK(rwlock_release_read, (lock), lock);
}

pythread_status pythread_rwlock_acquire_write(pythread_rwlock *lock, long long timeout,
                                              int intr_flag) {
    return QUICK(rwlock_acquire_write, (lock, timeout, intr_flag, intr_flag, native_ident()), lock,
                 timeout, intr_flag);
}

pythread_status pythread_rwlock_release_write(pythread_rwlock *lock) {
    return QUICK(rwlock_release_write, (lock, 0, 0, 0, native_ident()), lock);
}
