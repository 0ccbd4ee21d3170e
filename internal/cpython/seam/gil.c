//go:build direct && linux

/* The GIL is a flag, a mutex and two condition variables. The interpreter uses them like this:
 *
 *   take  lock the mutex; while the flag is set, wait on `dropped` for one switch interval, and
 *         ask the holder to let go if that timed out with no switch meanwhile; set the flag;
 *         signal `taken`; unlock
 *   drop  lock the mutex; clear the flag; signal `dropped`; unlock; if it was asked to let go,
 *         wait once on `taken`
 *
 * So whoever answers those calls decides who runs next, and when the holder is asked. These hooks
 * have core.GIL answer them. The flag and the mutex stay the interpreter's. */
#define _GNU_SOURCE
#include "../../futex/futex.h"
#include "_cgo_export.h"
#include "interpreter.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/select.h>

struct interpreters_gil {
    unsigned long interval; /* microseconds */
    void *last_holder;
    int held;
    unsigned long switches;
    pthread_cond_t dropped;
    pthread_mutex_t mutex;
    pthread_cond_t taken;
    pthread_mutex_t taken_mutex;
};

/* A GIL that has been adopted. An entry is never freed, because a thread may keep its address. */
struct gil {
    gil_schedule schedule;
    struct interpreters_gil *real; /* NULL while the entry is unused */
    bool scheduled;                /* if not, it is only watched */
    struct gil *next;
};

/* Each subinterpreter may have a GIL of its own. Those that collide are chained. */
enum { CHAINS = 256 };
static struct gil *chains[CHAINS];

/* While adopt_gil runs, the condition variables that its thread signals. */
static __thread struct {
    pthread_cond_t *signalled[2];
    int count;
} * probe;
static int probing;

static struct gil **chain_of(const void *real) {
    return &chains[(uintptr_t)real * 0x9e3779b97f4a7c15 >> 56];
}

static struct gil *find_entry(struct gil **chain, const void *real) {
    struct gil *gil = __atomic_load_n(chain, __ATOMIC_ACQUIRE);
    while (gil && __atomic_load_n(&gil->real, __ATOMIC_ACQUIRE) != real)
        gil = gil->next;
    return gil;
}

/* Returns the adopted GIL that has a part at this offset, or NULL for a stranger's object. */
static inline struct gil *gil_with(const void *part, size_t offset) {
    const void *real = (const char *)part - offset;
    return find_entry(chain_of(real), real);
}

#define GIL_WITH(field, part) gil_with(part, offsetof(struct interpreters_gil, field))

static void note(int step, struct gil *gil) {
    if (watched)
        go_note(step, KIND_GIL, (uintptr_t)gil->real);
}

static void note_waiting(struct gil *gil) {
    if (watched && !this_thread.awaits_gil) {
        this_thread.awaits_gil = true;
        note(NOTE_WAITING, gil);
    }
}

static void note_taken(struct gil *gil) {
    if (watched) {
        this_thread.awaits_gil = false;
        note(NOTE_ACQUIRED, gil);
    }
}

/* --jitter wants threads to switch as often as they can. A timer cannot end much sooner. */
enum { SHORTEST_INTERVAL = 50, LONGEST_INTERVAL = 1000000000 };

static int64_t interval_of(const struct gil *gil) {
    unsigned long microseconds = gil->real->interval;
    if (jittered || microseconds < SHORTEST_INTERVAL)
        microseconds = SHORTEST_INTERVAL;
    return (microseconds < LONGEST_INTERVAL ? microseconds : LONGEST_INTERVAL) * 1000;
}

/* The mutex is held for a hundred instructions, and libc would sleep for it at once. */
static int lock_mutex(pthread_mutex_t *mutex) {
    enum { TRIES = 64 };
    for (int i = 0; i < TRIES; i++) {
        if (pthread_mutex_trylock(mutex) == 0)
            return 0;
        cpu_relax(2);
    }
    return pthread_mutex_lock(mutex);
}

/* Waits, with the mutex, until the core has a step for the interpreter to take. */
static int await_step(struct gil *gil, bool barred) {
    struct interpreters_gil *real = gil->real;
    gil_thread *thread = &this_thread.scheduled;
    unsigned long switches = real->switches;
    for (;;) {
        bool can_ask = real->switches == switches;
        int step =
            go_gil_look(&gil->schedule, thread, interval_of(gil), real->held, can_ask, barred);
        if (step != GIL_PAUSE)
            return step;
        pthread_mutex_unlock(&real->mutex);
        go_gil_pause(&gil->schedule, thread);
        lock_mutex(&real->mutex);
    }
}

static int our_lock(pthread_mutex_t *mutex) {
    struct gil *gil = GIL_WITH(mutex, mutex);
    if (!gil || !gil->scheduled)
        return pthread_mutex_lock(mutex);
    int error = lock_mutex(mutex);
    /* A thread that comes to drop the GIL does not find it free. */
    if (!error && gil->schedule.waiters && !gil->real->held &&
        go_gil_bars(&gil->schedule, &this_thread.scheduled))
        await_step(gil, true);
    return error;
}

static int our_unlock(pthread_mutex_t *mutex) {
    struct gil *gil = GIL_WITH(mutex, mutex);
    if (!gil || !gil->schedule.waiters)
        return pthread_mutex_unlock(mutex);
    uint64_t waiter = go_gil_unlocking(&gil->schedule, &this_thread.scheduled);
    int error = pthread_mutex_unlock(mutex);
    if (waiter)
        go_gil_wake(waiter);
    return error;
}

static int wait_as_stock(struct gil *gil, struct timespec until) {
    if (jittered && gil->real->interval > SHORTEST_INTERVAL) {
        const int64_t second = 1000000000;
        int64_t early = (gil->real->interval - SHORTEST_INTERVAL) * 1000;
        int64_t deadline = until.tv_sec * second + until.tv_nsec - early;
        until = (struct timespec){deadline / second, deadline % second};
    }
    return pthread_cond_timedwait(&gil->real->dropped, &gil->real->mutex, &until);
}

static int our_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                         const struct timespec *until) {
    struct gil *gil = GIL_WITH(dropped, cond);
    if (!gil || mutex != &gil->real->mutex)
        return pthread_cond_timedwait(cond, mutex, until);
    note_waiting(gil);
    int result;
    if (gil->scheduled)
        result = await_step(gil, false) == GIL_ASK ? ETIMEDOUT : 0;
    else
        result = wait_as_stock(gil, *until);
    if (result == ETIMEDOUT)
        note(NOTE_GAVE_UP, gil);
    return result;
}

static int our_wait(pthread_cond_t *cond, pthread_mutex_t *mutex) {
    struct gil *gil = GIL_WITH(taken, cond);
    if (!gil || mutex != &gil->real->taken_mutex)
        return pthread_cond_wait(cond, mutex);
    note_waiting(gil);
    /* This wait keeps the thread from taking the GIL straight back, and so does our_lock. */
    return gil->scheduled ? 0 : pthread_cond_wait(cond, mutex);
}

static int our_signal(pthread_cond_t *cond) {
    if (__atomic_load_n(&probing, __ATOMIC_RELAXED) && probe && probe->count++ < 2)
        probe->signalled[probe->count - 1] = cond;
    struct gil *gil = GIL_WITH(dropped, cond);
    if (gil) {
        /* A waiter signals too, if a free-threaded build has switched the GIL off meanwhile. */
        if (watched && this_thread.awaits_gil)
            note_taken(gil);
        note(NOTE_RELEASING, gil);
        if (gil->schedule.waiters)
            go_gil_dropped(&gil->schedule, &this_thread.scheduled);
    } else if ((gil = GIL_WITH(taken, cond))) {
        if (gil->scheduled)
            go_gil_taken(&gil->schedule, &this_thread.scheduled, interval_of(gil));
        note_taken(gil);
    }
    /* Always, because a subinterpreter's GIL is freed unannounced, and this may be its successor.
     */
    return pthread_cond_signal(cond);
}

static int our_destroy(pthread_cond_t *cond) {
    struct gil *gil = GIL_WITH(dropped, cond);
    if (gil)
        __atomic_store_n(&gil->real, NULL, __ATOMIC_RELEASE);
    return pthread_cond_destroy(cond);
}

/* os.sched_yield, and time.sleep(0) up to 3.10, are back too soon for a waiter to step in. */
static int our_yield(void) {
    go_gil_yields(&this_thread.scheduled);
    return sched_yield();
}

static int our_select(int count, fd_set *read, fd_set *write, fd_set *error, struct timeval *wait) {
    if (count == 0 && wait && !wait->tv_sec && !wait->tv_usec)
        go_gil_yields(&this_thread.scheduled);
    return select(count, read, write, error, wait);
}

bool redirect_gil(void) {
    const struct redirection list[] = {
        {"pthread_mutex_lock", our_lock},    {"pthread_mutex_unlock", our_unlock},
        {"pthread_cond_wait", our_wait},     {"pthread_cond_timedwait", our_timedwait},
        {"pthread_cond_signal", our_signal}, {"pthread_cond_destroy", our_destroy},
        {"sched_yield", our_yield},          {"select", our_select},
    };
    const void *const passed_on[] = {
        pthread_mutex_lock,  pthread_mutex_unlock, pthread_cond_wait, pthread_cond_timedwait,
        pthread_cond_signal, pthread_cond_destroy, sched_yield,       select,
    };
    return are_outside_interpreter(passed_on, COUNT(passed_on)) &&
           image_redirect(&python.image, list, COUNT(list));
}

/* Drops the GIL and takes it again, to see where it is and that it works as described above. */
static struct interpreters_gil *find_own_gil(void) {
    __typeof__(*probe) seen = {.count = 0};
    probe = &seen;
    __atomic_add_fetch(&probing, 1, __ATOMIC_RELAXED);
    void *thread_state = python.PyEval_SaveThread();
    python.PyEval_RestoreThread(thread_state);
    __atomic_sub_fetch(&probing, 1, __ATOMIC_RELAXED);
    probe = NULL;

    struct interpreters_gil *real =
        (void *)((char *)seen.signalled[0] - offsetof(struct interpreters_gil, dropped));
    bool as_described = seen.count == 2 && seen.signalled[1] == &real->taken && real->held == 1 &&
                        real->last_holder == thread_state;
    return as_described ? real : NULL;
}

static struct gil *new_entry(struct interpreters_gil *real) {
    struct gil **chain = chain_of(real);
    for (struct gil *gil; (gil = find_entry(chain, NULL));) {
        struct interpreters_gil *unused = NULL;
        if (__atomic_compare_exchange_n(&gil->real, &unused, real, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_RELAXED))
            return gil;
    }
    struct gil *gil = calloc(1, sizeof *gil);
    if (!gil)
        return NULL;
    gil->real = real;
    gil->next = __atomic_load_n(chain, __ATOMIC_ACQUIRE);
    while (!__atomic_compare_exchange_n(chain, &gil->next, gil, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE))
        continue;
    return gil;
}

bool adopt_gil(void) {
    struct interpreters_gil *real = find_own_gil();
    if (!real)
        return false;
    pthread_mutex_lock(&real->mutex);
    struct gil *gil = find_entry(chain_of(real), real);
    bool is_new = !gil;
    if (is_new && (gil = new_entry(real))) {
        gil->schedule = (gil_schedule){.waiters = 0};
        gil->scheduled = false;
        note(NOTE_ACQUIRED, gil);
    }
    if (gil && !gil->scheduled && go_schedules_gil()) {
        gil->scheduled = true;
        go_gil_taken(&gil->schedule, &this_thread.scheduled, interval_of(gil));
        pthread_cond_broadcast(&real->dropped); /* those who wait the stock way come again */
    }
    pthread_mutex_unlock(&real->mutex);
    return gil;
}
