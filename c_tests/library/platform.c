/* Where one platform or build could differ from the rest. */
#include "../cpython/api.h"
#include "pythread_sync.h"

#ifdef _WIN32
#include <windows.h>

CASE(windows_has_cpythons_limits, ANYWHERE) {
    enum { STACK_SIZE_LIMIT = 256 << 20 };
    CHECK_EQ(PY_TIMEOUT_MAX, 4294967294000LL);
    CHECK_EQ(PyThread_set_stacksize(STACK_SIZE_LIMIT - 1), 0);
    CHECK_EQ(PyThread_set_stacksize(STACK_SIZE_LIMIT), -1);
    CHECK_EQ(PyThread_set_stacksize((size_t)1 << 32 | 1 << 20), -1);
    CHECK_EQ(PyThread_get_stacksize(), STACK_SIZE_LIMIT - 1);
    CHECK_EQ(PyThread_get_thread_ident(), GetCurrentThreadId());
}

CASE(windows_tss_get_keeps_the_last_error, ANYWHERE) {
    Py_tss_t key = Py_tss_NEEDS_INIT;
    CHECK_EQ(PyThread_tss_create(&key), 0);
    SetLastError(ERROR_DISK_FULL);
    CHECK(PyThread_tss_get(&key) == NULL);
    CHECK_EQ(GetLastError(), ERROR_DISK_FULL);
}
#endif

static pythread_event start;
static atomic_int arrivals;

static void wait_then_exit(void *unused) {
    (void)unused;
    arrivals++;
    CHECK_EQ(pythread_event_wait(&start, PYTHREAD_FOREVER, 0), PYTHREAD_OK);
    PyThread_exit_thread();
}

/* In the hosted build each of them ties up a thread record of the Go runtime's. */
CASE(a_thousand_threads_block_at_once_then_exit, ANYWHERE) {
    static PyThread_handle_t threads[1000];
    CHECK_EQ(PyThread_set_stacksize(256 << 10), 0);
    for (int i = 0; i < COUNT(threads); i++)
        threads[i] = start_joinable(wait_then_exit, NULL);
    AWAIT(arrivals == COUNT(threads));
    CHECK_EQ(pythread_event_set(&start), PYTHREAD_OK);
    for (int i = 0; i < COUNT(threads); i++)
        CHECK_EQ(PyThread_join_thread(threads[i]), 0);
}

enum { RELEASES = 200 };
static pythread_sem permits;
static atomic_int releases;
static atomic_ulong busy_thread;

/* It uses more stack than a goroutine starts with. */
static void release_in_handler(int signal) {
    volatile char scratch[16 << 10];
    for (size_t i = 0; i < sizeof scratch; i++)
        scratch[i] = (char)signal;
    CHECK_EQ(pythread_sem_release(&permits, 1), PYTHREAD_OK);
    releases++;
}

static void stay_in_the_library(void *unused) {
    (void)unused;
    busy_thread = os_thread_id();
    for (int taken = 0; taken < RELEASES;)
        taken += pythread_sem_acquire(&permits, 0, 0) == PYTHREAD_OK;
}

CASE(handler_releases_while_its_thread_is_in_the_library, SIGNALS | CALLS_IN_HANDLERS) {
    CHECK_EQ(pythread_sem_init(&permits, 0), PYTHREAD_OK);
    os_handle_signal(release_in_handler, true);
    struct task busy;
    task_start(&busy, stay_in_the_library, NULL);
    AWAIT(busy_thread);
    for (int sent = 1; sent <= RELEASES; sent++) {
        os_signal(busy_thread);
        AWAIT(releases == sent);
    }
    task_join(&busy);
    CHECK_EQ(pythread_sem_value(&permits), 0);
}
