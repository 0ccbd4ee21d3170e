/* pythread_event. */
#include "sync.h"

static pythread_event event = PYTHREAD_EVENT_INIT;

static void check_flag(int set) {
    CHECK_EQ(pythread_event_is_set(&event), set);
    CHECK_EQ(pythread_event_wait(&event, 0, 0), set ? PYTHREAD_OK : PYTHREAD_TIMED_OUT);
    CHECK_EQ(pythread_event_wait(&event, 200, 1), set ? PYTHREAD_OK : PYTHREAD_TIMED_OUT);
    CHECK_OK(pythread_event_reinit(&event));
    CHECK_EQ(pythread_event_is_set(&event), set);
}

CASE(event_keeps_its_flag_through_waits_and_reinit, ANYWHERE) {
    check_flag(0);
    for (int step = 0; step < 6; step++) {
        int set = step / 2 != 1; /* each is done twice */
        CHECK_OK(set ? pythread_event_set(&event) : pythread_event_clear(&event));
        check_flag(set);
    }
    CHECK_OK(pythread_event_init(&event));
    check_flag(0);
}

static void wait_for_event(void *unused) {
    (void)unused;
    CHECK_OK(pythread_event_wait(&event, FOREVER, 0));
}

static void set_then_clear(void *unused) {
    (void)unused;
    CHECK_OK(pythread_event_set(&event));
    CHECK_OK(pythread_event_clear(&event));
}

CASE(event_set_then_clear_wakes_all_who_were_waiting, ANYWHERE) {
    for (int round = 0; round < 3; round++) {
        struct task waiters[5];
        for (int i = 0; i < COUNT(waiters); i++)
            task_start_blocked(&waiters[i], wait_for_event, NULL);
        CHECK_OK(pythread_event_clear(&event)); /* which must not hide the sleepers */
        set_then_clear(NULL);
        for (int i = 0; i < COUNT(waiters); i++)
            task_join(&waiters[i]);
        check_flag(0);
    }
}

static int handler_sets;

static bool set_in_handler(void *unused) {
    (void)unused;
    CHECK_OK(pythread_event_set(&event));
    return ++handler_sets < 400;
}

CASE(handler_sets_an_event_at_each_instruction_of_set_and_clear, SINGLE_STEP) {
    struct task waiter;
    task_start_blocked(&waiter, wait_for_event, NULL);
    os_step_through(set_then_clear, set_in_handler, NULL);
    task_join(&waiter);
    CHECK_THAT(handler_sets, >, 20);
    set_then_clear(NULL);
    check_flag(0);
}
