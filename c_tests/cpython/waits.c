/* Timeouts, clocks and wake-ups, in every primitive. */
#include "api.h"
#include "primitive.h"

#include <errno.h>

static void check_times_out(struct object *object, long long timeout, int intr_flag) {
    struct waiter waiter;
    waiter_start(&waiter, object, timeout, intr_flag);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_TIMED_OUT);
    CHECK_THAT(waiter.elapsed, >=, timeout);
    CHECK_THAT(waiter.elapsed, <, timeout + 10 * SECOND);
}

EACH(timeout_is_never_early_and_leaves_it_usable, ALL, ANYWHERE) {
    const long long timeouts[] = {0, 1, 30, 999, 1500, 15 * MS};
    for (int i = 0; i < 2 * COUNT(timeouts); i++)
        check_times_out(object, timeouts[i / 2], i % 2);
    check_opens(object);
}

static void check_waits_and_passes(struct object *object, const long long *timeouts, int count) {
    for (int i = 0; i < count; i++) {
        struct waiter waiter;
        waiter_start_blocked(&waiter, object, timeouts[i], i % 2);
        object_open(object);
        CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
        object_shut(object);
    }
}

EACH(timeout_below_zero_waits_for_ever, ALL, ANYWHERE) {
    const long long timeouts[] = {-1, -1, -2, -SECOND, LLONG_MIN};
    check_waits_and_passes(object, timeouts, COUNT(timeouts));
}

EACH(timeout_that_is_huge_does_not_wrap, ALL, ANYWHERE) {
    const long long timeouts[] = {
        LLONG_MAX,
        LLONG_MAX,
        LLONG_MAX / 1000 + 1,  /* overflows as nanoseconds */
        LLONG_MAX / 1000 - 1,  /* overflows once the clock is added */
        ULLONG_MAX / 1000 + 1, /* wraps to under a microsecond */
        PY_TIMEOUT_MAX,
        (1LL << 31) * SECOND, /* the rest are 0 or negative in 32 bits of some unit */
        (1LL << 32) * SECOND,
        (1LL << 32) * MS,
        1LL << 32,
    };
    check_waits_and_passes(object, timeouts, COUNT(timeouts));
}

/* A deadline taken from the false clock would lie an hour in the past or the future. */
EACH(clock_of_the_wall_is_not_read, ALL, FAKE_LIBC) {
    os_shift_wall_clock(-3600);
    os_wait_by_wall_clock(1800); /* the control: this returns only if the shift has taken effect */
    check_times_out(object, 5 * MS, 0);
    os_shift_wall_clock(3600);
    check_times_out(object, 5 * MS, 0);
}

static void sleep_by_wall_clock(void *unused) {
    (void)unused;
    os_wait_by_wall_clock(3600);
}

/* So setting the machine's clock during the sleep would not move its end. */
EACH(clock_of_the_sleep_is_monotonic, ALL, PROC_VIEW) {
    static struct task control;
    task_start_blocked(&control, sleep_by_wall_clock, NULL);
    CHECK(os_sleeps_by_wall_clock(control.id));

    struct waiter waiter;
    waiter_start_blocked(&waiter, object, HOUR, 0);
    CHECK(!os_sleeps_by_wall_clock(waiter.task.id));
    object_open(object);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
}

EACH(every_waiter_passes_in_the_end, ALL, ANYWHERE) {
    struct waiter waiters[6];
    int count = object_is(object, ONE_WAITER) ? 1 : COUNT(waiters);
    for (int i = 0; i < count; i++)
        waiter_start_blocked(&waiters[i], object, i % 2 ? HOUR : FOREVER, i % 3 == 0);
    object_open(object);
    for (int i = 0; i < count; i++)
        CHECK_EQ(waiter_join(&waiters[i]), PYTHREAD_OK);
}

enum { ERRNO_MARK = 12345 };

static void wait_with_marked_errno(void *object) {
    errno = ERRNO_MARK;
    pythread_status status;
    while ((status = object_wait(object, HOUR, 1)) == PYTHREAD_INTERRUPTED)
        CHECK_EQ(errno, ERRNO_MARK);
    CHECK_EQ(status, PYTHREAD_OK);
    object_leave(object);
    CHECK_EQ(errno, ERRNO_MARK);
}

static void time_out_with_marked_errno(void *object) {
    errno = ERRNO_MARK;
    CHECK_EQ(object_wait(object, 2 * MS, 0), PYTHREAD_TIMED_OUT);
    CHECK_EQ(errno, ERRNO_MARK);
}

EACH(errno_is_kept, ALL, BEYOND_CPYTHON) {
    run_threads(1, time_out_with_marked_errno, object);

    struct task waiter;
    task_start_blocked(&waiter, wait_with_marked_errno, object);
    if (has(SIGNALS)) {
        count_signals(false);
        os_signal(waiter.id);
        AWAIT(signals_handled == 1);
        CHECK(task_settles_asleep(&waiter));
    }
    errno = ERRNO_MARK;
    object_open(object);
    CHECK_EQ(errno, ERRNO_MARK);
    task_join(&waiter);
}
