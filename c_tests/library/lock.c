/* pythread_lock and pythread_rlock. */
#include "sync.h"

static pythread_lock lock = PYTHREAD_LOCK_INIT;
static pythread_rlock rlock = PYTHREAD_RLOCK_INIT;

CASE(lock_is_not_reentrant_and_any_thread_releases_it, ANYWHERE) {
    CHECK_EQ(pythread_lock_locked(&lock), 0);
    CHECK_OK(pythread_lock_acquire(&lock, 0, 0));
    CHECK_EQ(pythread_lock_acquire(&lock, 0, 0), PYTHREAD_TIMED_OUT);
    CHECK_EQ(pythread_lock_acquire(&lock, MS, 0), PYTHREAD_TIMED_OUT);
    CHECK_EQ(pythread_lock_locked(&lock), 1);
    run_threads(1, lock_release, &lock);
    CHECK_EQ(pythread_lock_locked(&lock), 0);
}

CASE(lock_that_is_free_refuses_a_release, ANYWHERE) {
    for (int round = 0; round < 2; round++) {
        CHECK_REFUSED(pythread_lock_release(&lock), PYTHREAD_ERR_NOT_LOCKED, lock);
        CHECK_OK(pythread_lock_acquire(&lock, 0, 0));
        CHECK_EQ(pythread_lock_acquire(&lock, MS, 0), PYTHREAD_TIMED_OUT);
        lock_release(&lock);
    }
}

static void check_holder(uint64_t expected_owner, uint64_t expected_count) {
    uint64_t owner, count;
    CHECK_OK(pythread_rlock_holder(&rlock, &owner, NULL));
    CHECK_OK(pythread_rlock_holder(&rlock, NULL, &count));
    CHECK_EQ(owner, expected_owner);
    CHECK_EQ(count, expected_count);
    CHECK_EQ(pythread_rlock_is_owned(&rlock), owner == PyThread_get_thread_ident_ex());
}

static void check_own_count(uint64_t count) {
    check_holder(count ? PyThread_get_thread_ident_ex() : 0, count);
}

CASE(rlock_counts_its_owners_acquires, ANYWHERE) {
    const long long timeouts[] = {0, FOREVER, MS};
    for (int count = 0; count < 300; count++) {
        check_own_count(count);
        CHECK_OK(pythread_rlock_acquire(&rlock, timeouts[count % COUNT(timeouts)], count % 2));
    }
    for (int count = 300; count > 0; count--) {
        check_own_count(count);
        rlock_release(&rlock);
    }
    check_own_count(0);
}

static void check_cannot_release(void *unused) {
    (void)unused;
    uint64_t count = 77;
    CHECK_EQ(pythread_rlock_is_owned(&rlock), 0);
    CHECK_REFUSED(pythread_rlock_release(&rlock), PYTHREAD_ERR_NOT_OWNER, rlock);
    CHECK_REFUSED(pythread_rlock_release_save(&rlock, &count), PYTHREAD_ERR_NOT_OWNER, rlock);
    CHECK_EQ(count, 77);
}

CASE(rlock_refuses_a_release_by_a_non_owner, ANYWHERE) {
    check_cannot_release(NULL);
    for (int count = 1; count <= 2; count++) {
        rlock_acquire(&rlock);
        run_threads(1, check_cannot_release, NULL);
        check_own_count(count);
    }
}

static void acquire_once(void *ident) {
    rlock_acquire(&rlock);
    check_own_count(1);
    *(uint64_t *)ident = PyThread_get_thread_ident_ex();
}

CASE(rlock_passes_on_only_at_the_last_release, ANYWHERE) {
    rlock_acquire(&rlock);
    rlock_acquire(&rlock);
    struct task waiter;
    uint64_t next_owner;
    task_start_blocked(&waiter, acquire_once, &next_owner);
    rlock_release(&rlock);
    CHECK(task_settles_asleep(&waiter));
    rlock_release(&rlock);
    task_join(&waiter);
    check_holder(next_owner, 1);
    CHECK_EQ(pythread_rlock_acquire_restore(&rlock, 5, MS, 0), PYTHREAD_TIMED_OUT);
    check_holder(next_owner, 1);
}

CASE(rlock_saves_and_restores_its_count, ANYWHERE) {
    const uint64_t counts[] = {1, 2, 1ULL << 32, UINT64_MAX};
    for (int i = 0; i < COUNT(counts); i++) {
        uint64_t saved;
        CHECK_OK(pythread_rlock_acquire_restore(&rlock, counts[i], 0, 0));
        check_own_count(counts[i]);
        CHECK_REFUSED(pythread_rlock_acquire_restore(&rlock, 1, FOREVER, 0), PYTHREAD_ERR_DEADLOCK,
                      rlock);
        CHECK_OK(pythread_rlock_release_save(&rlock, &saved));
        CHECK_EQ(saved, counts[i]);
        check_own_count(0);
    }
    CHECK_REFUSED(pythread_rlock_acquire_restore(&rlock, 0, FOREVER, 0), PYTHREAD_ERR_INVALID,
                  rlock);
}

CASE(rlock_refuses_to_overflow, ANYWHERE) {
    CHECK_OK(pythread_rlock_acquire_restore(&rlock, UINT64_MAX - 1, 0, 0));
    rlock_acquire(&rlock);
    CHECK_REFUSED(pythread_rlock_acquire(&rlock, FOREVER, 0), PYTHREAD_ERR_OVERFLOW, rlock);
    rlock_release(&rlock);
    check_own_count(UINT64_MAX - 1);
}

CASE(rlock_reinit_forgets_the_owner, ANYWHERE) {
    CHECK_OK(pythread_rlock_acquire_restore(&rlock, 4, 0, 0));
    CHECK_OK(pythread_rlock_reinit(&rlock));
    check_own_count(0);
    CHECK_OK(pythread_rlock_acquire(&rlock, 0, 0));
    check_own_count(1);
}
