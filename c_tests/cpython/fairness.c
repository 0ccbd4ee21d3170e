/* Who gets a lock next. */
#include "primitive.h"

/* The hog lets go only while the waiter sleeps, and is back before that can wake. Without fairness
 * it wins nearly every time. Counting its turns keeps the machine's speed out of the verdict. */
static void check_hog_cannot_keep_waiter_out(struct object *object) {
    enum { TRIALS = 8, MAX_OVERTAKES = 5 };
    for (int trial = 0; trial < TRIALS; trial++) {
        struct waiter waiter;
        waiter_start_blocked(&waiter, object, FOREVER, 0);
        os_thread_wake_gently(waiter.task.id);
        for (int overtakes = 0; task_settles_asleep(&waiter.task); overtakes++) {
            CHECK_THAT(overtakes, <=, MAX_OVERTAKES);
            object_open(object);
            object_shut(object);
        }
        CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
    }
}

EACH(starvation_by_a_thread_that_reacquires, FOLLOWS_POLICY, FAIRNESS) {
    check_hog_cannot_keep_waiter_out(object);
}

EACH(starvation_by_the_other_side, READ_WRITE, ANYWHERE) {
    check_hog_cannot_keep_waiter_out(object);
}

enum { QUEUE = 16 };

/* Queues QUEUE waiters, and one more at the given place, which times out. Returns whether that
 * one was still there when the queue was complete. */
static bool check_order_around_timeout(struct object *object, int place, long long timeout) {
    struct waiter waiters[QUEUE], impatient;
    for (int i = 0; i <= QUEUE; i++) {
        if (i == place) {
            waiter_start(&impatient, object, timeout, 0);
            task_settles_asleep(&impatient.task);
        }
        if (i < QUEUE)
            waiter_start_blocked(&waiters[i], object, i % 2 ? HOUR : FOREVER, 0);
    }
    bool stayed = !impatient.task.done;
    CHECK_EQ(waiter_join(&impatient), PYTHREAD_TIMED_OUT);

    object_open(object);
    object_shut(object); /* as a newcomer, this comes last */
    for (int i = 0; i < QUEUE; i++) {
        CHECK(waiters[i].passed);
        CHECK_EQ(waiter_join(&waiters[i]), PYTHREAD_OK);
        CHECK_EQ(waiters[i].turn - waiters[0].turn, i);
    }
    return stayed;
}

EACH(fifo_grants_16_waiters_in_order_while_one_times_out, FOLLOWS_POLICY, FIFO) {
    long long timeout = 50 * MS;
    for (int place = 0; place <= QUEUE; place += QUEUE / 2)
        while (!check_order_around_timeout(object, place, timeout))
            timeout *= 2;
}
