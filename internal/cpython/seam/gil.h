/* A GIL as the interpreter lays it out, and the table of those that the library has adopted. */
#ifndef PYTHREAD_SEAM_GIL_H
#define PYTHREAD_SEAM_GIL_H

#include "_cgo_export.h"

#include <pthread.h>
#include <stddef.h>

#pragma GCC visibility push(hidden) /* so that the hooks reach these variables directly */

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

/* A GIL that has been adopted. An entry is for good: a daemon thread may wait in it after its
 * interpreter has ended, and a later interpreter at the same address takes it over. */
struct gil {
    gil_schedule schedule;
    struct interpreters_gil *real;
    bool scheduled;         /* if not, it is only watched */
    bool contended;         /* whether any thread has ever waited for it */
    unsigned long switches; /* the interpreter's count when the core last heard of a take */
    struct gil *next;
};

/* The main interpreter's GIL, if it has been scheduled from its start and nothing watches. A
 * program can drop it millions of times a second, so each hook begins with a short cut for it. */
extern struct main_gil {
    struct interpreters_gil *real;
    struct gil *entry;
} main_gil;

#define IS_MAIN(field, part)                                                                       \
    ((uintptr_t)(part)-offsetof(struct interpreters_gil, field) == (uintptr_t)main_gil.real)

/* Each subinterpreter may have a GIL of its own. Those that collide are chained. */
enum { CHAINS = 256 };
extern struct gil *gil_chains[CHAINS];

/* While adopt_gil runs, the condition variables that its thread signals. */
extern __thread struct probe {
    pthread_cond_t *signalled[2];
    int count;
} * probe;
extern int probing;

static inline struct gil **chain_of(const void *real) {
    return &gil_chains[(uintptr_t)real * 0x9e3779b97f4a7c15 >> 56];
}

static inline struct gil *find_entry(struct gil **chain, const void *real) {
    struct gil *gil = __atomic_load_n(chain, __ATOMIC_ACQUIRE);
    while (gil && gil->real != real)
        gil = gil->next;
    return gil;
}

/* Returns the adopted GIL that has a part at this offset, or NULL for a stranger's object. */
static inline struct gil *gil_with(const void *part, size_t offset) {
    const void *real = (const char *)part - offset;
    return find_entry(chain_of(real), real);
}

#define GIL_WITH(field, part) gil_with(part, offsetof(struct interpreters_gil, field))

/* --jitter wants threads to switch as often as they can. A timer cannot end much sooner. */
enum { SHORTEST_INTERVAL = 50, LONGEST_INTERVAL = 1000000000 };

static inline int64_t interval_of(const struct gil *gil) {
    unsigned long microseconds = gil->real->interval;
    if (jittered || microseconds < SHORTEST_INTERVAL)
        microseconds = SHORTEST_INTERVAL;
    return (microseconds < LONGEST_INTERVAL ? microseconds : LONGEST_INTERVAL) * 1000;
}

static inline void tell_taken(struct gil *gil) {
    gil->switches = gil->real->switches;
    go_gil_taken(&gil->schedule, &this_thread.scheduled, interval_of(gil));
}

#pragma GCC visibility pop

#endif
