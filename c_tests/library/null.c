/* Every call of pythread_sync.h with NULL for its object. */
#include "sync.h"

#define CHECK_NULL(call) CHECK_EQ(call, PYTHREAD_ERR_NULL)

CASE(null_lock, ANYWHERE) {
    CHECK_NULL(pythread_lock_init(NULL));
    CHECK_NULL(pythread_lock_reinit(NULL));
    CHECK_NULL(pythread_lock_acquire(NULL, FOREVER, 0));
    CHECK_NULL(pythread_lock_release(NULL));
    CHECK_NULL(pythread_lock_locked(NULL));
}

CASE(null_rlock, ANYWHERE) {
    uint64_t owner, count;
    CHECK_NULL(pythread_rlock_init(NULL));
    CHECK_NULL(pythread_rlock_reinit(NULL));
    CHECK_NULL(pythread_rlock_acquire(NULL, FOREVER, 0));
    CHECK_NULL(pythread_rlock_release(NULL));
    CHECK_NULL(pythread_rlock_is_owned(NULL));
    CHECK_NULL(pythread_rlock_holder(NULL, &owner, &count));
    CHECK_NULL(pythread_rlock_release_save(NULL, &count));
    CHECK_NULL(pythread_rlock_acquire_restore(NULL, 1, FOREVER, 0));

    pythread_rlock lock = PYTHREAD_RLOCK_INIT;
    rlock_acquire(&lock);
    CHECK_REFUSED(pythread_rlock_release_save(&lock, NULL), PYTHREAD_ERR_NULL, lock);
}

CASE(null_cond, ANYWHERE) {
    pythread_lock lock = PYTHREAD_LOCK_INIT;
    pythread_rlock rlock = PYTHREAD_RLOCK_INIT;
    CHECK_NULL(pythread_cond_init(NULL, &lock));
    CHECK_NULL(pythread_cond_init_rlock(NULL, &rlock));
    CHECK_NULL(pythread_cond_reinit(NULL));
    CHECK_NULL(pythread_cond_wait(NULL, FOREVER, 0));
    CHECK_NULL(pythread_cond_notify(NULL, 1));
    CHECK_NULL(pythread_cond_notify_all(NULL));
    CHECK_NULL(pythread_cond_waiting(NULL));
}

CASE(null_lock_of_a_cond, ANYWHERE) {
    pythread_lock lock = PYTHREAD_LOCK_INIT;
    pythread_cond cond = PYTHREAD_COND_INIT(&lock), lockless = PYTHREAD_COND_INIT(NULL);
    CHECK_REFUSED(pythread_cond_init(&cond, NULL), PYTHREAD_ERR_NULL, cond);
    CHECK_REFUSED(pythread_cond_init_rlock(&cond, NULL), PYTHREAD_ERR_NULL, cond);
    CHECK_NULL(pythread_cond_wait(&lockless, FOREVER, 0));
    CHECK_NULL(pythread_cond_notify(&lockless, 1));
    CHECK_NULL(pythread_cond_notify_all(&lockless));
}

CASE(null_sem, ANYWHERE) {
    CHECK_NULL(pythread_sem_init(NULL, 1));
    CHECK_NULL(pythread_sem_init_bounded(NULL, 1));
    CHECK_NULL(pythread_sem_reinit(NULL));
    CHECK_NULL(pythread_sem_acquire(NULL, FOREVER, 0));
    CHECK_NULL(pythread_sem_release(NULL, 1));
    CHECK_NULL(pythread_sem_release(NULL, 2));
    CHECK_NULL(pythread_sem_value(NULL));
}

CASE(null_event, ANYWHERE) {
    CHECK_NULL(pythread_event_init(NULL));
    CHECK_NULL(pythread_event_reinit(NULL));
    CHECK_NULL(pythread_event_set(NULL));
    CHECK_NULL(pythread_event_clear(NULL));
    CHECK_NULL(pythread_event_is_set(NULL));
    CHECK_NULL(pythread_event_wait(NULL, FOREVER, 0));
}

CASE(null_barrier, ANYWHERE) {
    int index;
    CHECK_NULL(pythread_barrier_init(NULL, 1, NULL, NULL));
    CHECK_NULL(pythread_barrier_reinit(NULL));
    CHECK_NULL(pythread_barrier_wait(NULL, &index, FOREVER, 0));
    CHECK_NULL(pythread_barrier_abort(NULL));
    CHECK_NULL(pythread_barrier_reset(NULL));
    CHECK_NULL(pythread_barrier_broken(NULL));
    CHECK_NULL(pythread_barrier_parties(NULL));
    CHECK_NULL(pythread_barrier_waiting(NULL));
}

CASE(null_rwlock, ANYWHERE) {
    uint64_t writer, readers;
    CHECK_NULL(pythread_rwlock_init(NULL));
    CHECK_NULL(pythread_rwlock_reinit(NULL));
    CHECK_NULL(pythread_rwlock_acquire_read(NULL, FOREVER, 0));
    CHECK_NULL(pythread_rwlock_release_read(NULL));
    CHECK_NULL(pythread_rwlock_acquire_write(NULL, FOREVER, 0));
    CHECK_NULL(pythread_rwlock_release_write(NULL));
    CHECK_NULL(pythread_rwlock_holders(NULL, &writer, &readers));
}
