/* The waits of pythread_sync.h, as the cases of ../cpython see them. */
#include "sync.h"

/* ---- Lock ---- */

static void lock_init(void *lock) {
    CHECK_OK(pythread_lock_init(lock));
}

static void lock_reinit(void *lock) {
    CHECK_OK(pythread_lock_reinit(lock));
}

static pythread_status lock_wait(void *lock, long long timeout, int intr_flag) {
    return pythread_lock_acquire(lock, timeout, intr_flag);
}

PRIMITIVE(lock, .traits = LOCKLIKE | FOLLOWS_POLICY | OPENS_IN_HANDLER, .init = lock_init,
          .reinit = lock_reinit, .shut = lock_acquire, .open = lock_release, .wait = lock_wait,
          .leave = lock_release)

/* ---- RLock ---- */

static void rlock_init(void *lock) {
    CHECK_OK(pythread_rlock_init(lock));
}

static void rlock_reinit(void *lock) {
    CHECK_OK(pythread_rlock_reinit(lock));
}

static pythread_status rlock_wait(void *lock, long long timeout, int intr_flag) {
    return pythread_rlock_acquire(lock, timeout, intr_flag);
}

static pythread_status rlock_restore(void *lock, long long timeout, int intr_flag) {
    return pythread_rlock_acquire_restore(lock, 3, timeout, intr_flag);
}

static void rlock_save(void *lock) {
    uint64_t count;
    CHECK_OK(pythread_rlock_release_save(lock, &count));
    CHECK_EQ(count, 3);
}

PRIMITIVE(rlock, .traits = LOCKLIKE | FOLLOWS_POLICY, .init = rlock_init, .reinit = rlock_reinit,
          .shut = rlock_acquire, .open = rlock_release, .wait = rlock_wait, .leave = rlock_release)
PRIMITIVE(rlock_restore, .traits = LOCKLIKE | FOLLOWS_POLICY, .init = rlock_init,
          .reinit = rlock_reinit, .shut = rlock_acquire, .open = rlock_release,
          .wait = rlock_restore, .leave = rlock_save)

/* ---- Semaphore, with one permit ---- */

static void sem_init_unbounded(void *sem) {
    CHECK_OK(pythread_sem_init(sem, 1));
}

static void sem_init_bounded(void *sem) {
    CHECK_OK(pythread_sem_init_bounded(sem, 1));
}

static void sem_reinit(void *sem) {
    CHECK_OK(pythread_sem_reinit(sem));
    if (pythread_sem_value(sem) == 0)
        sem_release(sem);
}

static pythread_status sem_take(void *sem, long long timeout, int intr_flag) {
    return pythread_sem_acquire(sem, timeout, intr_flag);
}

PRIMITIVE(sem, .traits = LOCKLIKE | FOLLOWS_POLICY | OPENS_IN_HANDLER, .init = sem_init_unbounded,
          .reinit = sem_reinit, .shut = sem_acquire, .open = sem_release, .wait = sem_take,
          .leave = sem_release)
PRIMITIVE(bounded_sem, .traits = LOCKLIKE | FOLLOWS_POLICY | OPENS_IN_HANDLER,
          .init = sem_init_bounded, .reinit = sem_reinit, .shut = sem_acquire, .open = sem_release,
          .wait = sem_take, .leave = sem_release)

/* ---- Event ---- */

static void event_init(void *event) {
    CHECK_OK(pythread_event_init(event));
}

static void event_reinit(void *event) {
    CHECK_OK(pythread_event_reinit(event));
}

static void event_clear(void *event) {
    CHECK_OK(pythread_event_clear(event));
}

static void event_set(void *event) {
    CHECK_OK(pythread_event_set(event));
}

static pythread_status event_wait(void *event, long long timeout, int intr_flag) {
    return pythread_event_wait(event, timeout, intr_flag);
}

PRIMITIVE(event, .traits = OPENS_IN_HANDLER, .init = event_init, .reinit = event_reinit,
          .shut = event_clear, .open = event_set, .wait = event_wait)

/* ---- Barrier, of the waiter and the opener ---- */

static void barrier_init(void *barrier) {
    CHECK_OK(pythread_barrier_init(barrier, 2, NULL, NULL));
}

static void barrier_reinit(void *barrier) {
    CHECK_OK(pythread_barrier_reinit(barrier));
}

static pythread_status barrier_wait(void *barrier, long long timeout, int intr_flag) {
    pythread_status status = pythread_barrier_wait(barrier, NULL, timeout, intr_flag);
    if (status == PYTHREAD_TIMED_OUT) {
        CHECK_EQ(pythread_barrier_broken(barrier), 1);
        CHECK_OK(pythread_barrier_reset(barrier));
    }
    return status;
}

static void barrier_meet(void *barrier) {
    pythread_status status;
    AWAIT((status = pythread_barrier_wait(barrier, NULL, FOREVER, 0)) != PYTHREAD_BROKEN);
    CHECK_OK(status);
}

PRIMITIVE(barrier, .traits = ONE_WAITER, .init = barrier_init, .reinit = barrier_reinit,
          .open = barrier_meet, .wait = barrier_wait)

/* ---- Reader-writer lock ---- */

static void rwlock_init(void *lock) {
    CHECK_OK(pythread_rwlock_init(lock));
}

static void rwlock_reinit(void *lock) {
    CHECK_OK(pythread_rwlock_reinit(lock));
}

static pythread_status read_wait(void *lock, long long timeout, int intr_flag) {
    return pythread_rwlock_acquire_read(lock, timeout, intr_flag);
}

static pythread_status write_wait(void *lock, long long timeout, int intr_flag) {
    return pythread_rwlock_acquire_write(lock, timeout, intr_flag);
}

PRIMITIVE(reader_behind_writer, .traits = LOCKLIKE | READ_WRITE | SHARED_WAIT, .init = rwlock_init,
          .reinit = rwlock_reinit, .shut = write_acquire, .open = write_release, .wait = read_wait,
          .leave = read_release)
PRIMITIVE(writer_behind_reader, .traits = LOCKLIKE | READ_WRITE | SHARED_SHUT, .init = rwlock_init,
          .reinit = rwlock_reinit, .shut = read_acquire, .open = read_release, .wait = write_wait,
          .leave = write_release)
PRIMITIVE(writer_behind_writer, .traits = LOCKLIKE | READ_WRITE, .init = rwlock_init,
          .reinit = rwlock_reinit, .shut = write_acquire, .open = write_release, .wait = write_wait,
          .leave = write_release)
