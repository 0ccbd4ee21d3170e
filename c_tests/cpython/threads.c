/* Starting, telling apart and ending threads. */
#include "api.h"

#include <errno.h>

enum { KIB = 1 << 10, MIB = 1 << 20 };

/* What a thread saw of itself. */
struct report {
    PyThread_type_lock hold; /* if not NULL, the thread passes through it before it ends */
    unsigned long ident, native_id, kernel_id;
    PyThread_ident_t ident_ex;
    size_t stack_size;
    atomic_bool ready;
};

static void report_self(void *argument) {
    struct report *report = argument;
    PyThread_type_lock hold = report->hold;
    report->ident = PyThread_get_thread_ident();
    report->ident_ex = has(JOINABLE_THREADS) ? PyThread_get_thread_ident_ex() : 0;
    report->native_id = PyThread_get_thread_native_id();
    report->kernel_id = os_thread_id();
    report->stack_size = os_own_stack_size();
    report->ready = true;
    if (hold) {
        acquire_lock(hold);
        PyThread_release_lock(hold);
    }
}

static void await_end(struct report *report) {
    AWAIT(report->ready);
    AWAIT(!os_thread_exists(report->kernel_id));
}

CASE(thread_init_may_be_repeated, ANYWHERE) {
    PyThread_init_thread();
    PyThread_type_lock lock = new_held_lock();
    PyThread_init_thread();
    CHECK_EQ(PyThread_acquire_lock(lock, NOWAIT_LOCK), 0);
    PyThread_free_lock(lock);
    check_basics_work();
}

CASE(thread_sees_the_ident_that_its_starter_got, ANYWHERE) {
    static struct report reports[9];
    report_self(&reports[0]);
    CHECK_EQ(PyThread_get_thread_ident(), reports[0].ident);
    PyThread_type_lock hold = new_held_lock();
    for (int i = 1; i < COUNT(reports); i++) {
        reports[i].hold = hold;
        unsigned long ident = start_detached(report_self, &reports[i]);
        AWAIT(reports[i].ready);
        CHECK_EQ(reports[i].ident, ident);
    }
    for (int i = 0; i < COUNT(reports); i++) {
        CHECK(reports[i].ident != 0);
        CHECK_EQ(reports[i].native_id, reports[i].kernel_id);
        for (int other = 0; other < i; other++)
            CHECK(reports[i].ident != reports[other].ident &&
                  reports[i].native_id != reports[other].native_id);
    }
    PyThread_release_lock(hold);
    for (int i = 1; i < COUNT(reports); i++)
        await_end(&reports[i]);
}

static void check_native_id(void *unused) {
    (void)unused;
    CHECK_EQ(PyThread_get_thread_native_id(), os_thread_id());
}

CASE(thread_native_id_is_fresh_after_fork, FORK) {
    check_native_id(NULL);
    run_forked(check_native_id, NULL);
}

static void join_thread(void *handle) {
    CHECK_EQ(PyThread_join_thread(*(PyThread_handle_t *)handle), 0);
}

CASE(thread_join_waits_for_the_end, JOINABLE_THREADS) {
    static struct report report;
    report.hold = new_held_lock();
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    CHECK_EQ(PyThread_start_joinable_thread(report_self, &report, &ident, &handle), 0);
    struct task joiner;
    task_start_blocked(&joiner, join_thread, &handle);
    PyThread_release_lock(report.hold);
    task_join(&joiner);
    CHECK(report.ready);
    CHECK_EQ(report.ident_ex, ident);
    CHECK_EQ(report.ident, (unsigned long)ident);
    CHECK(ident != PyThread_get_thread_ident_ex());
}

CASE(thread_is_joined_or_detached_after_its_end, JOINABLE_THREADS) {
    struct report joined = {0}, detached = {0};
    PyThread_handle_t to_join = start_joinable(report_self, &joined);
    PyThread_handle_t to_detach = start_joinable(report_self, &detached);
    await_end(&joined);
    await_end(&detached);
    CHECK_EQ(PyThread_join_thread(to_join), 0);
    CHECK_EQ(PyThread_detach_thread(to_detach), 0);
}

CASE(thread_runs_on_when_detached, JOINABLE_THREADS) {
    static struct report report;
    report.hold = new_held_lock();
    CHECK_EQ(PyThread_detach_thread(start_joinable(report_self, &report)), 0);
    AWAIT(report.ready);
    AWAIT(os_thread_asleep(report.kernel_id));
    PyThread_release_lock(report.hold);
    await_end(&report);
}

#ifdef __GLIBC__ /* the only system here that refuses a thread's join of itself */
static _Atomic PyThread_handle_t own_handle;
static atomic_int self_join_result;

static void join_self(void *unused) {
    (void)unused;
    AWAIT(own_handle);
    self_join_result = PyThread_join_thread(own_handle);
}

CASE(thread_join_gives_the_systems_error, JOINABLE_THREADS) {
    own_handle = start_joinable(join_self, NULL);
    AWAIT(self_join_result);
    CHECK_EQ(self_join_result, EDEADLK);
    CHECK_EQ(PyThread_join_thread(own_handle), 0);
}
#endif

/* A thread that nobody cleaned up after would keep its stack. */
CASE(thread_that_is_detached_leaves_nothing, JOINABLE_THREADS | PROC_VIEW | QUIET_HOST) {
    enum { THREADS = 100, STACK = 8 * MIB };
    CHECK_EQ(PyThread_set_stacksize(STACK), 0);
    size_t before = 0;
    for (int i = 0; i < THREADS; i++) {
        struct report report = {0};
        if (i % 2)
            start_detached(report_self, &report);
        else
            CHECK_EQ(PyThread_detach_thread(start_joinable(report_self, &report)), 0);
        await_end(&report);
        if (i == 0)
            before = os_address_space();
    }
    CHECK_THAT(os_address_space(), <, before + THREADS / 4 * STACK);
}

/* Through a pointer, or the compiler would drop what follows a function that does not return. */
static void report_then_call(void (*volatile last_call)(void), void *report) {
    report_self(report);
    last_call();
    FAIL("the call returned");
}

static void report_then_exit(void *report) {
    report_then_call(PyThread_exit_thread, report);
}

static void report_then_hang(void *report) {
    report_then_call(PyThread_hang_thread, report);
}

CASE(thread_exit_ends_only_the_caller, ANYWHERE) {
    struct report report = {0};
    start_detached(report_then_exit, &report);
    await_end(&report);
    check_basics_work();
}

CASE(thread_exit_lets_a_join_return, JOINABLE_THREADS) {
    struct report report = {0};
    CHECK_EQ(PyThread_join_thread(start_joinable(report_then_exit, &report)), 0);
    CHECK(report.ready);
}

static atomic_bool signalled;

static void note_signal(int signal) {
    (void)signal;
    signalled = true;
}

/* The process exits with the thread still there. */
CASE(thread_hang_sleeps_for_good, BEYOND_CPYTHON) {
    static struct report report;
    static struct task hanger;
    task_start_blocked(&hanger, report_then_hang, &report);
    if (has(SIGNALS)) {
        os_handle_signal(note_signal, false);
        os_signal(hanger.id);
        AWAIT(signalled);
    }
    CHECK(task_settles_asleep(&hanger));
}

CASE(thread_start_refuses_null, BEYOND_CPYTHON) {
    struct report report = {0};
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    CHECK(PyThread_start_new_thread(NULL, NULL) == PYTHREAD_INVALID_THREAD_ID);
    CHECK_EQ(PyThread_start_joinable_thread(NULL, NULL, &ident, &handle), -1);
    CHECK_EQ(PyThread_start_joinable_thread(report_self, &report, NULL, &handle), -1);
    CHECK_EQ(PyThread_start_joinable_thread(report_self, &report, &ident, NULL), -1);
    check_basics_work();
    CHECK(!report.ready);
}

CASE(stacksize_under_32_kib_is_refused_and_0_resets, ANYWHERE) {
    CHECK_EQ(PyThread_get_stacksize(), 0);
    CHECK_EQ(PyThread_set_stacksize(MIB), 0);
    const size_t too_small[] = {1, 4 * KIB, 32 * KIB - 1};
    for (int i = 0; i < COUNT(too_small); i++) {
        CHECK_EQ(PyThread_set_stacksize(too_small[i]), -1);
        CHECK_EQ(PyThread_get_stacksize(), MIB);
    }
    CHECK_EQ(PyThread_set_stacksize(0), 0);
    CHECK_EQ(PyThread_get_stacksize(), 0);
}

/* The threads stay, so that libc cannot give a later one an earlier one's stack. */
static size_t stack_of_new_thread(bool joinable) {
    static struct report reports[8];
    static int count;
    struct report *report = &reports[count++];
    report->hold = new_held_lock();
    if (joinable)
        start_joinable(report_self, report);
    else
        start_detached(report_self, report);
    AWAIT(report->ready);
    return report->stack_size;
}

CASE(stacksize_is_really_applied, ANYWHERE) {
    size_t by_default = stack_of_new_thread(false);
    const size_t sizes[] = {3 * MIB, 5 * MIB + 1, 24 * MIB};
    for (int i = 0; i < COUNT(sizes); i++) {
        CHECK_EQ(PyThread_set_stacksize(sizes[i]), 0);
        CHECK_EQ(PyThread_get_stacksize(), sizes[i]);
        size_t actual = stack_of_new_thread(i % 2 && has(JOINABLE_THREADS));
        CHECK_THAT(actual, >, sizes[i] - 64 * KIB); /* systems round, and take their guard out */
        CHECK_THAT(actual, <, sizes[i] + MIB);
    }
    CHECK_EQ(PyThread_set_stacksize(0), 0);
    CHECK_EQ(stack_of_new_thread(false), by_default);
}

static void check_basics_then_release(void *lock) {
    check_basics_work();
    PyThread_release_lock(lock);
}

CASE(stacksize_that_is_least_is_enough_for_the_library, BEYOND_CPYTHON) {
#if defined(__aarch64__) && defined(__GLIBC__)
    const size_t least = 128 * KIB; /* PTHREAD_STACK_MIN */
#else
    const size_t least = 32 * KIB;
#endif
    CHECK_EQ(PyThread_set_stacksize(least), 0);
    PyThread_type_lock done = new_held_lock();
    start_detached(check_basics_then_release, done);
    acquire_lock(done);
    PyThread_free_lock(done);
}
