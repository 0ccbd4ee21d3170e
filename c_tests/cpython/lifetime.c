/* The end of an object's life and of the process's, in every primitive. */
#include "api.h"
#include "traffic.h"

static atomic_bool freed;

/* This unmaps the object, so any later touch faults. */
static void wait_then_free(void *object) {
    CHECK_EQ(object_wait(object, FOREVER, 0), PYTHREAD_OK);
    object_free(object);
    freed = true;
}

static struct object *new_shut_object(const struct primitive *kind) {
    struct object *object = object_new(kind);
    object_shut(object);
    return object;
}

EACH(woken_thread_frees_it_at_once, ALL, ANYWHERE) {
    for (int round = 0; round < 100; round++) {
        struct object *doomed = new_shut_object(object->kind);
        struct task waiter;
        task_start(&waiter, wait_then_free, doomed);
        object_open(doomed);
        task_join(&waiter);
    }
}

static struct task prodded;
static int steps_taken;

/* A signal makes the waiter look again, so it passes at the first instruction that allows it. */
static bool let_waiter_run(void *unused) {
    (void)unused;
    steps_taken++;
    os_signal(prodded.id);
    while (!freed && !os_thread_asleep(prodded.id))
        os_sleep(1);
    return !freed;
}

static void open_object(void *object) {
    object_open(object);
}

EACH(woken_thread_frees_it_at_the_earliest_instruction, ALL, SINGLE_STEP) {
    count_signals(false);
    os_unmap_freed_blocks(); /* for a PyThread lock, which lies in the heap */
    struct object *doomed = new_shut_object(object->kind);
    task_start_blocked(&prodded, wait_then_free, doomed);
    os_step_through(open_object, let_waiter_run, doomed);
    CHECK(freed);
    CHECK_THAT(steps_taken, >, 5);
    task_join(&prodded);
}

static void block_for_good(void *object) {
    object_wait(object, FOREVER, 0);
    FAIL("the wait ended");
}

static void use_locks_and_keys_for_good(void *unused) {
    (void)unused;
    for (;;) {
        PyThread_free_lock(new_held_lock());
        Py_tss_t key = Py_tss_NEEDS_INIT;
        CHECK_EQ(PyThread_tss_create(&key), 0);
        PyThread_tss_delete(&key);
    }
}

SUBPROGRAM(exit_among_daemons) {
    struct traffic *traffic[MAX_PRIMITIVES];
    for (int i = 0; i < primitive_count; i++) {
        start_detached(block_for_good, new_shut_object(primitives[i]));
        traffic[i] = traffic_start(primitives[i], false);
    }
    start_detached(use_locks_and_keys_for_good, NULL);
    for (int i = 0; i < primitive_count; i++)
        AWAIT(traffic[i]->passes > 10);
}

CASE(exit_with_busy_and_blocked_daemon_threads_has_status_0, ANYWHERE) {
    for (int round = 0; round < 5; round++)
        CHECK_TEXT(run_subprogram("exit_among_daemons"), "");
}
