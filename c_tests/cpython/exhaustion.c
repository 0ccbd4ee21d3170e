/* When the system runs out of memory, threads or descriptors, the process goes on. */
#include "api.h"
#include "primitive.h"

enum { MIB = 1 << 20 };

static void must_not_run(void *unused) {
    (void)unused;
    FAIL("a thread ran although its start failed");
}

static void check_no_thread_starts(void) {
    CHECK(PyThread_start_new_thread(must_not_run, NULL) == PYTHREAD_INVALID_THREAD_ID);
    if (has(JOINABLE_THREADS)) {
        PyThread_ident_t ident;
        PyThread_handle_t handle;
        CHECK_EQ(PyThread_start_joinable_thread(must_not_run, NULL, &ident, &handle), -1);
    }
}

/* Ends when both allocators give NULL. */
static void use_up_memory(void) {
    os_limit_address_space(os_address_space() + MIB);
    while (PyThread_allocate_lock() || PyThread_tss_alloc())
        continue;
}

CASE(out_of_memory_gives_errors, RLIMITS) {
    PyThread_type_lock old = new_held_lock(), lock = old;
    use_up_memory();
    check_no_thread_starts();
    if (has(AT_FORK_REINIT)) {
        CHECK_EQ(_PyThread_at_fork_reinit(&lock), -1);
        CHECK(lock == old);
    }
    PyThread_free_lock(lock);
    new_held_lock();
    os_lift_limits();
    check_basics_work();
}

static atomic_bool used_up;

static void wait_once_used_up(void *object) {
    AWAIT(used_up);
    CHECK_EQ(object_wait(object, MS, 0), PYTHREAD_TIMED_OUT);
    used_up = false;
    CHECK_EQ(object_wait(object, FOREVER, 0), PYTHREAD_OK);
    object_leave(object);
}

EACH(out_of_memory_and_descriptors_does_not_hinder_a_wait, ALL, RLIMITS) {
    struct task waiter;
    task_start(&waiter, wait_once_used_up, object);
    use_up_memory();
    os_limit_descriptors(0);
    used_up = true;
    AWAIT(!used_up);
    object_open(object);
    task_join(&waiter);
}

static atomic_int threads_alive;

static void pass_through(void *lock) {
    acquire_lock(lock);
    PyThread_release_lock(lock);
    threads_alive--;
}

/* RLIMIT_NPROC does not bind root, so the threads run out of room for their stacks. */
CASE(out_of_threads_gives_errors, RLIMITS) {
    PyThread_type_lock lock = new_held_lock();
    CHECK_EQ(PyThread_set_stacksize(MIB), 0);
    os_limit_address_space(os_address_space() + 32 * MIB);
    while (PyThread_start_new_thread(pass_through, lock) != PYTHREAD_INVALID_THREAD_ID)
        CHECK_THAT(++threads_alive, <=, 32);
    CHECK_THAT(threads_alive, >, 0);
    check_no_thread_starts();

    PyThread_release_lock(lock);
    AWAIT(threads_alive == 0);
    os_lift_limits();
    check_basics_work();
}

static void do_nothing(void *unused) {
    (void)unused;
}

CASE(out_of_threads_leaks_nothing, RLIMITS) {
    CHECK_EQ(PyThread_set_stacksize(64 * MIB), 0);
    os_limit_address_space(os_address_space() + MIB);
    for (int i = 0; i < 50000; i++)
        CHECK(PyThread_start_new_thread(do_nothing, NULL) == PYTHREAD_INVALID_THREAD_ID);
    for (int i = 0; i < 10000; i++)
        new_lock(); /* the failures would have eaten this room, had each kept a block */
}

/* The library needs no descriptor, so nothing may fail. */
CASE(out_of_descriptors_hinders_nothing, RLIMITS) {
    os_limit_descriptors(0);
    CHECK(!fopen("/dev/null", "r"));
    check_basics_work();
}

static void exit_thread(void *unused) {
    (void)unused;
    PyThread_exit_thread();
}

/* glibc's pthread_exit loads an unwinder on first use, and aborts the process if it cannot. */
CASE(out_of_descriptors_a_thread_can_exit, RLIMITS | BEYOND_CPYTHON) {
    os_limit_descriptors(0);
    CHECK_EQ(PyThread_join_thread(start_joinable(exit_thread, NULL)), 0);
}

static void exit_thread_once_used_up(void *unused) {
    AWAIT(used_up);
    exit_thread(unused);
}

CASE(out_of_memory_a_thread_can_exit, RLIMITS | BEYOND_CPYTHON) {
    PyThread_handle_t thread = start_joinable(exit_thread_once_used_up, NULL);
    use_up_memory();
    used_up = true;
    CHECK_EQ(PyThread_join_thread(thread), 0);
}
