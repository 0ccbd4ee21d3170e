/* Prints a line for each way of ending a thread in the library that ran the thread's destructors.
 */
#include "pythread.h"

#include <cstdio>
#include <cstdlib>
#include <pthread.h>
#include <sys/resource.h>

struct Announcement {
    const char *text;
    ~Announcement() {
        std::puts(text);
    }
};

static void never_end(void *) {
    PyThread_hang_thread();
}

static void join_while_cancelled(void *) {
    Announcement announcement{"cancelled in a join"};
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    if (PyThread_start_joinable_thread(never_end, nullptr, &ident, &handle) != 0)
        std::abort();
    pthread_cancel(pthread_self());
    PyThread_join_thread(handle);
    std::abort();
}

static void hang_while_cancelled(void *) {
    Announcement announcement{"cancelled in a hang"};
    pthread_cancel(pthread_self());
    PyThread_hang_thread();
}

static void exit_without_descriptors(void *) {
    Announcement announcement{"exited"};
    rlimit none = {0, 0};
    setrlimit(RLIMIT_NOFILE, &none);
    PyThread_exit_thread();
}

static void run(void (*routine)(void *)) {
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    if (PyThread_start_joinable_thread(routine, nullptr, &ident, &handle) != 0 ||
        PyThread_join_thread(handle) != 0)
        std::abort();
}

int main() {
    run(exit_without_descriptors);
    run(join_while_cancelled);
    run(hang_while_cancelled);
}
