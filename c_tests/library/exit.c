/* A thread that exits while glibc cannot load its unwinder still cleans up. */
#include "../cpython/api.h"

#ifdef __GLIBC__
#include <pthread.h>

static atomic_int cleanups;

static void count_cleanup(void *unused) {
    (void)unused;
    cleanups++;
}

static void set_value_and_exit(void *key) {
    CHECK(!pthread_getspecific(*(pthread_key_t *)key));
    CHECK_EQ(pthread_setspecific(*(pthread_key_t *)key, key), 0);
    PyThread_exit_thread();
}

static void *as_posix_thread(void *key) {
    set_value_and_exit(key);
    return key;
}

CASE(out_of_descriptors_exit_destroys_any_threads_values, RLIMITS) {
    pthread_key_t key;
    CHECK_EQ(pthread_key_create(&key, count_cleanup), 0);
    os_limit_descriptors(0);
    CHECK_EQ(PyThread_join_thread(start_joinable(set_value_and_exit, &key)), 0);

    pthread_t foreign;
    void *result = &result;
    CHECK_EQ(pthread_create(&foreign, NULL, as_posix_thread, &key), 0);
    CHECK_EQ(pthread_join(foreign, &result), 0);
    CHECK(result == NULL);
    CHECK_EQ(cleanups, 2);
}

static atomic_ulong exiting;

static void exit_under_a_handler(void *unused) {
    pthread_cleanup_push(count_cleanup, unused);
    exiting = os_thread_id();
    PyThread_exit_thread();
    pthread_cleanup_pop(0);
}

CASE(out_of_descriptors_exit_waits_to_run_a_cleanup_handler, RLIMITS) {
    os_limit_descriptors(0);
    PyThread_handle_t thread = start_joinable(exit_under_a_handler, NULL);
    AWAIT(exiting);
    os_sleep(30 * MS);
    os_lift_limits();
    CHECK_EQ(PyThread_join_thread(thread), 0);
    CHECK_EQ(cleanups, 1);
}
#endif
