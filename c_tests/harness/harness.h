/* How a case is written. ../README.md says how the programs are built and run.
 *
 *     CASE(lock_survives_a_fork, FORK) {
 *         CHECK_EQ(pythread_lock_locked(&lock), 0);
 *     }
 *
 * Each case has a process of its own, so it may keep its state in statics and clean up nothing. */
#ifndef HARNESS_H
#define HARNESS_H

#include "os.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Times are in microseconds, like the library's timeouts. */
#define MS 1000LL
#define SECOND (1000 * MS)
#define HOUR (3600 * SECOND)
#define FOREVER (-1LL)

/* ---- What a case may need ---- */

enum feature {
    ANYWHERE = 0,
    FORK = 1 << 0,
    SIGNALS = 1 << 1,
    CALLS_IN_HANDLERS = 1 << 2,
    QUIET_HOST = 1 << 3, /* the library adds no thread, handler or large mapping */
    DLOPEN = 1 << 4,
    RLIMITS = 1 << 5,
    PROC_VIEW = 1 << 6, /* /proc shows this program's own memory and system calls */
    SINGLE_STEP = 1 << 7,
    FAKE_LIBC = 1 << 8, /* this program's functions can stand in front of libc's */
    FAIRNESS = 1 << 9,
    FIFO = 1 << 10,
    BEYOND_CPYTHON = 1 << 11, /* a promise that libpythread makes and CPython does not */
    JOINABLE_THREADS = 1 << 12,
    AT_FORK_REINIT = 1 << 13,
    FORK_DURING_THREAD_START = 1 << 14,
    SECCOMP = 1 << 15,
};

/* Has the cases that need any of these features skipped. Call it only for a known fact about a
 * platform or build, never after a probe: a feature that is missing by surprise must fail. */
void lacks(unsigned features, const char *reason);
bool has(unsigned features);

/* What a program tests. Each program defines describe_subject, which also says what it lacks. */
struct subject {
    const char *name;
    bool forkable; /* if not, each case is run by exec */
};
struct subject describe_subject(void);

/* The part of describe_subject that follows from pythread_version and pythread_policy. */
struct subject describe_library(const char *version, const char *policy);

/* ---- Cases ---- */

void add_case(const char *name, unsigned needs, void (*run)(void *), void *argument);
void add_subprogram(const char *name, void (*run)(void *));
void extend_watchdog(int seconds);

#define BEFORE_MAIN(name) __attribute__((constructor)) static void add_##name(void)

#define CASE(name, needs)                                                                          \
    static void name(void *);                                                                      \
    BEFORE_MAIN(name) {                                                                            \
        add_case(#name, needs, name, NULL);                                                        \
    }                                                                                              \
    static void name(__attribute__((unused)) void *no_argument)

/* The main function of a fresh process that a case starts with run_subprogram. */
#define SUBPROGRAM(name)                                                                           \
    static void name(void *);                                                                      \
    BEFORE_MAIN(name) {                                                                            \
        add_subprogram(#name, name);                                                               \
    }                                                                                              \
    static void name(__attribute__((unused)) void *no_argument)

/* Checks that the subprogram exits with status 0. Returns all that it printed, in static storage.
 */
const char *run_subprogram(const char *name);

/* Runs body in the child of a fork, and checks that it returns. */
void run_forked(void (*body)(void *), void *argument);

/* ---- Checks. One that fails ends the process, from any thread. ---- */

_Noreturn void fail_at(const char *file, int line, const char *format, ...);

#define FAIL(...) fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s is false", #condition))

#define CHECK_THAT(left, relation, right)                                                          \
    do {                                                                                           \
        long long left_ = (long long)(left), right_ = (long long)(right);                          \
        if (!(left_ relation right_))                                                              \
            FAIL("%s is %lld; expected %s %lld (%s)", #left, left_, #relation, right_, #right);    \
    } while (0)

#define CHECK_EQ(actual, expected) CHECK_THAT(actual, ==, expected)

#define CHECK_TEXT(actual, expected)                                                               \
    do {                                                                                           \
        const char *actual_ = (actual), *expected_ = (expected);                                   \
        if (strcmp(actual_, expected_) != 0)                                                       \
            FAIL("%s is \"%s\"; expected \"%s\"", #actual, actual_, expected_);                    \
    } while (0)

/* Longer than any step takes on an overloaded machine. */
#define PATIENCE (30 * SECOND)

/* Polls until the condition holds. */
#define AWAIT(condition)                                                                           \
    for (long long until_ = os_now() + PATIENCE; !(condition); os_sleep(50))                       \
    (os_now() < until_ ? (void)0 : FAIL("%s never came true", #condition))

/* ---- Tasks: threads of the system's own, so that the harness does not lean on the library ---- */

struct task {
    void (*body)(void *);
    void *argument;
    os_thread thread;
    atomic_ulong id;
    atomic_bool done;
};

void task_start(struct task *task, void (*body)(void *), void *argument);
void task_join(struct task *task);

/* Returns when the task has stayed asleep for a few milliseconds, or is done. True if asleep. */
bool task_settles_asleep(struct task *task);

/* Starts a task that must block, and returns when it has. */
void task_start_blocked(struct task *task, void (*body)(void *), void *argument);

/* Runs body on count threads that start together, and waits for all of them. */
void run_threads(int count, void (*body)(void *), void *argument);

/* A number from 0 to bound - 1. Each thread has a sequence of its own. */
unsigned random_below(unsigned bound);

/* Keeps the processor busy. A sleep cannot be this short. */
void spin_for(long long microseconds);

#endif
