/* pythread_sem, bounded and not. */
#include "sync.h"

#define MAX PYTHREAD_SEM_VALUE_MAX

static pythread_sem sem = PYTHREAD_SEM_INIT(0);

static void check_has_exactly(pythread_sem *counted, int permits) {
    for (int left = permits; left > 0; left--) {
        CHECK_EQ(pythread_sem_value(counted), left);
        CHECK_OK(pythread_sem_acquire(counted, 0, 0));
    }
    CHECK_EQ(pythread_sem_acquire(counted, 0, 0), PYTHREAD_TIMED_OUT);
    CHECK_EQ(pythread_sem_value(counted), 0);
}

CASE(sem_counts_permits_past_its_first_value, ANYWHERE) {
    pythread_sem three = PYTHREAD_SEM_INIT(3);
    check_has_exactly(&three, 3);
    CHECK_OK(pythread_sem_release(&three, 7));
    check_has_exactly(&three, 7);

    CHECK_OK(pythread_sem_init_bounded(&sem, 1));
    CHECK_OK(pythread_sem_init(&sem, 2)); /* which drops the bound */
    sem_release(&sem);
    check_has_exactly(&sem, 3);
}

static void check_bound(pythread_sem *bounded, int bound) {
    CHECK_REFUSED(pythread_sem_release(bounded, 1), PYTHREAD_ERR_BOUND, *bounded);
    check_has_exactly(bounded, bound);
    CHECK_REFUSED(pythread_sem_release(bounded, bound + 1), PYTHREAD_ERR_BOUND, *bounded);
    CHECK_REFUSED(pythread_sem_release(bounded, LLONG_MAX), PYTHREAD_ERR_BOUND, *bounded);
    if (bound > 0)
        CHECK_OK(pythread_sem_release(bounded, bound));
    CHECK_EQ(pythread_sem_value(bounded), bound);
}

CASE(sem_that_is_bounded_refuses_a_release_too_many, ANYWHERE) {
    pythread_sem statics[] = {PYTHREAD_BOUNDED_SEM_INIT(0), PYTHREAD_BOUNDED_SEM_INIT(1),
                              PYTHREAD_BOUNDED_SEM_INIT(2)};
    for (int bound = 0; bound < COUNT(statics); bound++) {
        check_bound(&statics[bound], bound);
        CHECK_OK(pythread_sem_init_bounded(&sem, bound));
        check_bound(&sem, bound);
    }
}

CASE(sem_reinit_keeps_the_value_and_the_bound, ANYWHERE) {
    CHECK_OK(pythread_sem_init_bounded(&sem, 3));
    sem_acquire(&sem);
    CHECK_OK(pythread_sem_reinit(&sem));
    CHECK_EQ(pythread_sem_value(&sem), 2);
    sem_release(&sem);
    check_bound(&sem, 3);
}

CASE(sem_refuses_numbers_out_of_range, ANYWHERE) {
    CHECK_OK(pythread_sem_init(&sem, 2));
    CHECK_REFUSED(pythread_sem_init(&sem, -1), PYTHREAD_ERR_INVALID, sem);
    CHECK_REFUSED(pythread_sem_init_bounded(&sem, LLONG_MIN), PYTHREAD_ERR_INVALID, sem);
    CHECK_REFUSED(pythread_sem_init(&sem, LLONG_MAX), PYTHREAD_ERR_OVERFLOW, sem);
    CHECK_REFUSED(pythread_sem_init_bounded(&sem, MAX + 1), PYTHREAD_ERR_OVERFLOW, sem);
    CHECK_REFUSED(pythread_sem_release(&sem, 0), PYTHREAD_ERR_INVALID, sem);
    CHECK_REFUSED(pythread_sem_release(&sem, -1), PYTHREAD_ERR_INVALID, sem);
    CHECK_REFUSED(pythread_sem_release(&sem, LLONG_MAX), PYTHREAD_ERR_OVERFLOW, sem);
    CHECK_REFUSED(pythread_sem_release(&sem, MAX - 1), PYTHREAD_ERR_OVERFLOW, sem);
    check_has_exactly(&sem, 2);
}

CASE(sem_holds_every_value_up_to_its_maximum, ANYWHERE) {
    for (long long value = 1; value <= MAX; value = 2 * value + 1) {
        CHECK_OK(pythread_sem_init(&sem, value));
        sem_acquire(&sem);
        CHECK_EQ(pythread_sem_value(&sem), value - 1);
        sem_release(&sem);
        if (value < MAX) {
            sem_release(&sem);
            CHECK_EQ(pythread_sem_value(&sem), value + 1);
            CHECK_OK(pythread_sem_acquire(&sem, 0, 0));
        }
        CHECK_EQ(pythread_sem_value(&sem), value);
    }
    CHECK_REFUSED(pythread_sem_release(&sem, 1), PYTHREAD_ERR_OVERFLOW, sem);
}

static atomic_int admitted;

static void take_permit(void *unused) {
    (void)unused;
    sem_acquire(&sem);
    admitted++;
}

CASE(sem_release_of_n_admits_n_waiters, ANYWHERE) {
    struct task waiters[8];
    for (int i = 0; i < COUNT(waiters); i++)
        task_start_blocked(&waiters[i], take_permit, NULL);
    CHECK_OK(pythread_sem_release(&sem, 3));
    AWAIT(admitted >= 3);
    sem_release(&sem); /* two in a row, before the first has been taken */
    sem_release(&sem);
    AWAIT(admitted >= 5);
    for (int i = 0; i < COUNT(waiters); i++)
        task_settles_asleep(&waiters[i]);
    CHECK_EQ(admitted, 5);

    const long long plenty = 1LL << 32; /* 0 in the futex word's 32 bits */
    CHECK_OK(pythread_sem_release(&sem, plenty));
    for (int i = 0; i < COUNT(waiters); i++)
        task_join(&waiters[i]);
    CHECK_EQ(pythread_sem_value(&sem), plenty - 3);
}

enum { PERMITS = 3 };

static void use_permits(void *unused) {
    (void)unused;
    for (int round = 0; round < 500; round++) {
        pythread_status status = pythread_sem_acquire(&sem, round % 2 ? FOREVER : 50, 1);
        if (status == PYTHREAD_TIMED_OUT)
            continue;
        CHECK_OK(status);
        CHECK_THAT(++admitted, <=, PERMITS);
        if (random_below(16) == 0)
            os_sleep(100);
        admitted--;
        sem_release(&sem);
    }
}

CASE(sem_conserves_permits_under_contention, ANYWHERE) {
    CHECK_OK(pythread_sem_init_bounded(&sem, PERMITS));
    run_threads(8, use_permits, NULL);
    check_has_exactly(&sem, PERMITS);
}

static int handler_releases;

static bool release_in_handler(void *unused) {
    (void)unused;
    /* Each of these makes the interrupted call try again, so they have to end. */
    enum { MOST = 400 };
    sem_release(&sem);
    return ++handler_releases < MOST;
}

static void release_and_acquire(void *unused) {
    (void)unused;
    CHECK_OK(pythread_sem_release(&sem, 2));
    sem_acquire(&sem);
}

CASE(handler_releases_a_sem_at_each_instruction_of_a_release, SINGLE_STEP) {
    struct task waiter;
    task_start_blocked(&waiter, take_permit, NULL);
    os_step_through(release_and_acquire, release_in_handler, NULL);
    task_join(&waiter);
    CHECK_THAT(handler_releases, >, 20);
    CHECK_EQ(pythread_sem_value(&sem), handler_releases);
}
