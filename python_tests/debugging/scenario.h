/* What the programs in this folder share. Each runs the scenarios that its arguments name. */
#include <pythread.h>
#include <pythread_sync.h>

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FOREVER PYTHREAD_FOREVER, 0
#define COUNT(array) (sizeof(array) / sizeof *(array))

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);                \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)
#define OK(call) CHECK((call) == PYTHREAD_OK)

/* The stage fixes the order of two threads without either tool knowing: ThreadSanitizer draws no
 * edge from a relaxed operation, and Helgrind takes an atomic addition for a read. */
static int stage;

static inline void next_stage(void) {
    __atomic_fetch_add(&stage, 1, __ATOMIC_RELAXED);
}

static inline void await_stage(int wanted) {
    while (__atomic_fetch_add(&stage, 0, __ATOMIC_RELAXED) < wanted)
        sched_yield();
}

static inline PyThread_handle_t start(void (*routine)(void *), void *argument) {
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    CHECK(PyThread_start_joinable_thread(routine, argument, &ident, &handle) == 0);
    return handle;
}

static inline void join(PyThread_handle_t thread) {
    CHECK(PyThread_join_thread(thread) == 0);
}

struct scenario {
    const char *name;
    void (*run)(void);
};

/* clang-format off */
#define SCENARIO(function) {#function, function}
/* clang-format on */

/* Runs the scenario with that name, or every one for "all". */
static inline int run_scenarios(const char *name, const struct scenario *scenarios, size_t count) {
    int found = 0;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, "all") == 0 || strcmp(name, scenarios[i].name) == 0) {
            __atomic_exchange_n(&stage, 0, __ATOMIC_RELAXED);
            scenarios[i].run();
            found = 1;
        }
    }
    CHECK(found);
    puts("finished");
    return 0;
}
