/* PyThread_type_lock. Its waits are tested with every other primitive's: see primitive.h. */
#include "api.h"
#include "primitive.h"

CASE(pylock_starts_free_and_is_not_reentrant, ANYWHERE) {
    PyThread_type_lock lock = new_lock();
    for (int round = 0; round < 3; round++) {
        CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 1);
        CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 0);
        CHECK_EQ(PyThread_acquire_lock_timed(lock, 0, 0), PY_LOCK_FAILURE);
        CHECK_EQ(PyThread_acquire_lock_timed(lock, MS, 1), PY_LOCK_FAILURE);
        PyThread_release_lock(lock);
    }
    PyThread_free_lock(lock);
}

CASE(pylock_is_acquired_when_free_whatever_the_timeout, ANYWHERE) {
    const PY_TIMEOUT_T timeouts[] = {LLONG_MIN, -1, 0, 1, SECOND, PY_TIMEOUT_MAX, LLONG_MAX};
    PyThread_type_lock lock = new_lock();
    for (int i = 0; i < 2 * COUNT(timeouts); i++) {
        CHECK_EQ(PyThread_acquire_lock_timed(lock, timeouts[i / 2], i % 2), PY_LOCK_ACQUIRED);
        PyThread_release_lock(lock);
    }
    PyThread_free_lock(lock);
}

CASE(pylock_is_independent_of_other_locks, ANYWHERE) {
    PyThread_type_lock locks[1000];
    for (int i = 0; i < COUNT(locks); i++)
        locks[i] = i % 3 ? new_lock() : new_held_lock();
    for (int i = 0; i < COUNT(locks); i++) {
        CHECK_EQ(PyThread_acquire_lock(locks[i], NOWAIT_LOCK), i % 3 != 0);
        PyThread_free_lock(locks[i]);
    }
}

CASE(pylock_is_released_by_any_thread, ANYWHERE) {
    PyThread_type_lock lock = new_held_lock();
    run_threads(1, PyThread_release_lock, lock);
    CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 1);
    PyThread_free_lock(lock);
}

static void acquire_with_odd_flag(void *lock) {
    CHECK_EQ(PyThread_acquire_lock(lock, -7), 1);
}

CASE(pylock_waits_for_any_flag_but_zero, ANYWHERE) {
    void (*const waits[])(void *) = {acquire_lock, acquire_with_odd_flag};
    PyThread_type_lock lock = new_held_lock();
    for (int i = 0; i < COUNT(waits); i++) {
        struct task waiter;
        task_start_blocked(&waiter, waits[i], lock);
        PyThread_release_lock(lock);
        task_join(&waiter);
        CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 0);
    }
    PyThread_free_lock(lock);
}

CASE(pylock_in_the_memory_of_a_held_one_starts_free, ANYWHERE) {
    PyThread_free_lock(NULL);
    for (int round = 0; round < 100; round++) {
        PyThread_type_lock lock = new_lock();
        CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 1);
        PyThread_free_lock(lock);
    }
}

CASE(pylock_released_too_often_admits_one_holder, BEYOND_CPYTHON) {
    PyThread_type_lock lock = new_lock();
    PyThread_release_lock(lock);
    PyThread_release_lock(lock);
    CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 1);
    CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 0);
    PyThread_free_lock(lock);
}

CASE(pylock_null_is_harmless, BEYOND_CPYTHON) {
    CHECK_EQ(PyThread_acquire_lock(NULL, WAIT_LOCK), 0);
    CHECK_EQ(PyThread_acquire_lock_timed(NULL, FOREVER, 1), PY_LOCK_FAILURE);
    PyThread_release_lock(NULL);
    CHECK_EQ(_PyThread_at_fork_reinit(NULL), -1);
}

enum { RALLIES = 3000 };
static PyThread_type_lock ping, pong;
static int hits;

static void return_the_ball(void *unused) {
    (void)unused;
    for (int rally = 0; rally < RALLIES; rally++) {
        acquire_lock(ping);
        CHECK_EQ(hits++, 2 * rally + 1);
        PyThread_release_lock(pong);
    }
}

CASE(pylock_ping_pong, ANYWHERE) {
    ping = new_held_lock();
    pong = new_held_lock();
    struct task partner;
    task_start(&partner, return_the_ball, NULL);
    for (int rally = 0; rally < RALLIES; rally++) {
        CHECK_EQ(hits++, 2 * rally);
        PyThread_release_lock(ping);
        acquire_lock(pong);
    }
    task_join(&partner);
}

CASE(pylock_at_fork_reinit_gives_a_free_lock, AT_FORK_REINIT) {
    PyThread_type_lock old = new_held_lock(), lock = old;
    CHECK_EQ(_PyThread_at_fork_reinit(&lock), 0);
    CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 1);
    CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 0);
    PyThread_free_lock(lock);
    PyThread_free_lock(old);
}

/* ---- As a primitive ---- */

static PyThread_type_lock lock_in(void *slot) {
    return *(PyThread_type_lock *)slot;
}

static void slot_init(void *slot) {
    *(PyThread_type_lock *)slot = new_lock();
}

static void slot_reinit(void *slot) {
    CHECK_EQ(_PyThread_at_fork_reinit(slot), 0);
}

static void slot_free(void *slot) {
    PyThread_free_lock(lock_in(slot));
}

static void slot_acquire(void *slot) {
    acquire_lock(lock_in(slot));
}

static void slot_release(void *slot) {
    PyThread_release_lock(lock_in(slot));
}

static pythread_status slot_wait(void *slot, long long timeout, int intr_flag) {
    switch (PyThread_acquire_lock_timed(lock_in(slot), timeout, intr_flag)) {
    case PY_LOCK_ACQUIRED:
        return PYTHREAD_OK;
    case PY_LOCK_FAILURE:
        return PYTHREAD_TIMED_OUT;
    case PY_LOCK_INTR:
        return PYTHREAD_INTERRUPTED;
    }
    FAIL("the result is no PyLockStatus");
}

PRIMITIVE(pylock, .traits = LOCKLIKE | FOLLOWS_POLICY | OPENS_IN_HANDLER, .init = slot_init,
          .reinit = slot_reinit, .destroy = slot_free, .shut = slot_acquire, .open = slot_release,
          .wait = slot_wait, .leave = slot_release)
