/* Threads that keep one object busy with random timeouts, and check it as they go. */
#ifndef TRAFFIC_H
#define TRAFFIC_H

#include "primitive.h"

enum { MAX_WORKERS = 4 };

struct traffic {
    struct object *object;
    atomic_llong passes, timeouts, interruptions;

    /* The rest is traffic.c's. */
    bool signals;
    int worker_count;
    struct task workers[MAX_WORKERS], driver, signaller;
    atomic_bool stopping, signals_stopping;
    atomic_int sharers, sole_holders;
    atomic_llong sole_passes, rounds_shut, rounds_opened;
    volatile long long guarded_count; /* the object alone protects it */
};

/* With signals, the threads also get a stream of those. */
struct traffic *traffic_start(const struct primitive *kind, bool signals);

/* Lets the threads finish, checks the counts and that the object still works, and frees it. */
void traffic_stop(struct traffic *traffic);

#endif
