/* What the child of a fork can do, in every primitive. */
#include "api.h"
#include "traffic.h"

static void fork_among_waiters(struct object *object, void (*child)(void *)) {
    struct waiter waiters[3];
    int count = object_is(object, ONE_WAITER) ? 1 : COUNT(waiters);
    for (int i = 0; i < count; i++)
        waiter_start_blocked(&waiters[i], object, FOREVER, 0);
    run_forked(child, object);
    object_open(object);
    for (int i = 0; i < count; i++)
        CHECK_EQ(waiter_join(&waiters[i]), PYTHREAD_OK);
}

EACH(fork_child_does_not_wait_behind_the_parents_waiters, ALL, FORK) {
    fork_among_waiters(object, check_opens);
}

EACH(fork_child_reinitialises_it, ALL, FORK | AT_FORK_REINIT) {
    fork_among_waiters(object, check_usable_after_reinit);
}

EACH(fork_during_contention, ALL, FORK | AT_FORK_REINIT) {
    struct traffic *traffic = traffic_start(object->kind, false);
    for (int round = 0; round < 10; round++) {
        long long passes = traffic->passes;
        AWAIT(traffic->passes > passes);
        run_forked(check_usable_after_reinit, traffic->object);
    }
    traffic_stop(traffic);
}

static Py_tss_t contested_key = Py_tss_NEEDS_INIT;

static void use_contested_key(void *value) {
    CHECK_EQ(PyThread_tss_create(&contested_key), 0);
    CHECK(PyThread_tss_get(&contested_key) == NULL);
    CHECK_EQ(PyThread_tss_set(&contested_key, value), 0);
    CHECK(PyThread_tss_get(&contested_key) == value);
}

static void create_and_delete_key(void *unused) {
    (void)unused;
    CHECK_EQ(PyThread_tss_create(&contested_key), 0);
    PyThread_tss_delete(&contested_key);
}

static atomic_bool stopping;

static void keep_creating_keys_and_threads(void *unused) {
    for (int round = 0; !stopping; round++) {
        create_and_delete_key(unused);
        if (round % 1000 == 0 && has(FORK_DURING_THREAD_START))
            CHECK_EQ(PyThread_join_thread(start_joinable(PyThread_free_lock, new_lock())), 0);
    }
}

static void use_key_and_basics(void *value) {
    use_contested_key(value);
    check_basics_work();
}

CASE(fork_during_key_and_thread_creation, FORK | BEYOND_CPYTHON) {
    struct task creator;
    task_start(&creator, keep_creating_keys_and_threads, NULL);
    for (int round = 0; round < 50; round++)
        run_forked(use_key_and_basics, &creator);
    stopping = true;
    task_join(&creator);
}

/* The child never returns from the handler, so to it the call has stopped halfway for good. */
static bool fork_and_use_key(void *forks) {
    run_forked(use_contested_key, forks);
    ++*(int *)forks;
    return true;
}

CASE(fork_at_each_instruction_of_key_creation, FORK | SINGLE_STEP | BEYOND_CPYTHON) {
    create_and_delete_key(NULL); /* so that the loader's lazy binding is not stepped through */
    int forks = 0;
    os_step_through(create_and_delete_key, fork_and_use_key, &forks);
    CHECK_THAT(forks, >, 50);
}
