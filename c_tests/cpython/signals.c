/* What a signal does to a wait, and what a handler may call, in every primitive. */
#include "primitive.h"

static void check_interrupts(struct object *object, bool restart) {
    count_signals(restart);
    const long long timeouts[] = {FOREVER, HOUR};
    for (int i = 0; i < COUNT(timeouts); i++) {
        struct waiter waiter;
        waiter_start_blocked(&waiter, object, timeouts[i], 1);
        os_signal(waiter.task.id);
        AWAIT(waiter.task.done);
        CHECK_EQ(waiter_join(&waiter), PYTHREAD_INTERRUPTED);
    }
    check_opens(object);
}

EACH(signal_interrupts_when_asked, ALL, SIGNALS) {
    check_interrupts(object, false);
}

EACH(signal_interrupts_in_spite_of_sa_restart, ALL, SIGNALS | BEYOND_CPYTHON) {
    check_interrupts(object, true);
}

static void signal_and_await_handler(unsigned long thread_id) {
    int before = signals_handled;
    os_signal(thread_id);
    AWAIT(signals_handled > before);
}

EACH(signal_does_not_interrupt_unless_asked, ALL, SIGNALS) {
    struct waiter waiter;
    waiter_start_blocked(&waiter, object, FOREVER, 0);
    for (int i = 0; i < 4; i++) {
        count_signals(i % 2);
        signal_and_await_handler(waiter.task.id);
        CHECK(task_settles_asleep(&waiter.task));
    }
    object_open(object);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
}

EACH(signal_to_another_thread_does_not_interrupt, ALL, SIGNALS) {
    count_signals(false);
    struct waiter waiter;
    waiter_start_blocked(&waiter, object, FOREVER, 1);
    signal_and_await_handler(os_thread_id());
    CHECK(task_settles_asleep(&waiter.task));
    object_open(object);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
}

EACH(signal_takes_one_waiter_from_any_place_in_the_queue, ALL, SIGNALS) {
    count_signals(false);
    struct waiter waiters[3];
    int count = object_is(object, ONE_WAITER) ? 1 : COUNT(waiters);
    for (int victim = 0; victim < count; victim++) {
        for (int i = 0; i < count; i++)
            waiter_start_blocked(&waiters[i], object, FOREVER, 1);
        os_signal(waiters[victim].task.id);
        CHECK_EQ(waiter_join(&waiters[victim]), PYTHREAD_INTERRUPTED);
        check_opens(object);
        for (int i = 0; i < count; i++)
            if (i != victim)
                CHECK_EQ(waiter_join(&waiters[i]), PYTHREAD_OK);
        object_shut(object);
    }
}

/* All primitives at once, to spend the half second once. The signals go on until each wait has
 * ended, so one that started over would never end. */
CASE(signal_every_10_ms_does_not_move_a_deadline, SIGNALS) {
    count_signals(false);
    static struct waiter waiters[MAX_PRIMITIVES];
    for (int i = 0; i < primitive_count; i++) {
        struct object *object = object_new(primitives[i]);
        object_shut(object);
        waiter_start(&waiters[i], object, 500 * MS, 0);
    }
    long long start = os_now();
    for (int i = 0; i < primitive_count; i++) {
        while (!waiters[i].task.done) {
            if (os_now() - start > 5 * SECOND)
                FAIL("%s still waits", primitives[i]->name);
            for (int target = i; target < primitive_count; target++)
                os_signal(waiters[target].task.id);
            os_sleep(10 * MS);
        }
        if (waiter_join(&waiters[i]) != PYTHREAD_TIMED_OUT || waiters[i].elapsed < 500 * MS)
            FAIL("%s gave %d after %lld us", primitives[i]->name, waiters[i].status,
                 waiters[i].elapsed);
    }
    CHECK_THAT(signals_handled, >=, primitive_count);
}

enum { HANDLER_ROUNDS = 300 };
static struct object *_Atomic handlers_object;
static atomic_int rounds_begun;

static void open_in_handler(int signal) {
    (void)signal;
    object_open(handlers_object);
}

static void wait_for_own_handler(void *object) {
    for (int round = 0; round < HANDLER_ROUNDS; round++) {
        rounds_begun++;
        spin_for(random_below(150));
        CHECK_EQ(object_wait(object, FOREVER, 0), PYTHREAD_OK);
        object_leave(object);
        object_shut(object);
    }
}

EACH(handler_opens_what_its_thread_waits_for, OPENS_IN_HANDLER, SIGNALS | CALLS_IN_HANDLERS) {
    handlers_object = object;
    os_handle_signal(open_in_handler, false);
    struct task waiter;
    task_start(&waiter, wait_for_own_handler, object);
    for (int round = 1; round <= HANDLER_ROUNDS; round++) {
        AWAIT(rounds_begun == round);
        os_signal(waiter.id);
    }
    task_join(&waiter);
}

static atomic_int steps_begun, steps_ended;
static atomic_bool opened;
static bool is_copy;

static bool open_in_a_copy(void *object) {
    if (opened)
        return false;
    steps_begun++;
    os_process copy = os_copy_process();
    if (!copy) {
        is_copy = true;
        object_open(object);
        return false;
    }
    CHECK_EQ(os_wait(copy, PATIENCE), 0);
    steps_ended++;
    return true;
}

static void wait_for_ever(void *object) {
    CHECK_EQ(object_wait(object, FOREVER, 0), PYTHREAD_OK);
}

static void wait_step_by_step(void *object) {
    os_step_through(wait_for_ever, open_in_a_copy, object);
    if (is_copy)
        _Exit(0);
}

/* After each instruction up to the sleep, a copy of the process tries out a handler that opens the
 * object. Its wait must end. */
EACH(handler_opens_at_each_instruction_of_a_wait, OPENS_IN_HANDLER, SINGLE_STEP) {
    struct task waiter;
    task_start(&waiter, wait_step_by_step, object);
    for (int ended = -1; ended != steps_begun;) {
        ended = steps_ended;
        CHECK(task_settles_asleep(&waiter));
    }
    opened = true;
    object_open(object);
    task_join(&waiter);
    CHECK_THAT(steps_ended, >, 50);
}
