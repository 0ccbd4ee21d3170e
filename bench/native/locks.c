/* Workloads on one lock. */
#include "bench.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

/* A chain of dependent multiplications, which touches no memory. */
__attribute__((noinline)) static void work(long steps) {
    for (uint64_t x = 3; steps > 0; steps--) {
        x *= x;
        __asm__ volatile("" : "+r"(x));
    }
}

static void work_batch(void *unused, long count) {
    (void)unused;
    work(count);
}

/* The time of one step of work. */
struct sample calibrate(const struct request *request) {
    (void)request;
    return repeat(work_batch, NULL, 100000);
}

static void pair_batch(void *context, long count) {
    const struct pair pair = *(struct pair *)context;
    for (; count > 0; count--) {
        take(&pair);
        give(&pair);
    }
}

struct sample uncontended(const struct request *request) {
    struct pair pair = new_pair(request, request->subject);
    return repeat(pair_batch, &pair, 10000);
}

static struct {
    struct pair lock;
    long steps;
    pthread_barrier_t ready;
    _Alignas(128) atomic_int stop;
    _Alignas(128)
        atomic_long total; /* added to in two steps, so that only the lock keeps it right */
} shared;

static int stopped(void) {
    return atomic_load_explicit(&shared.stop, memory_order_relaxed);
}

static void *contend(void *unused) {
    (void)unused;
    const struct pair lock = shared.lock;
    const long steps = shared.steps;
    intptr_t turns = 0;
    pthread_barrier_wait(&shared.ready);
    for (; !stopped(); turns++) {
        take(&lock);
        long total = atomic_load_explicit(&shared.total, memory_order_relaxed);
        if (steps)
            work(steps);
        atomic_store_explicit(&shared.total, total + 1, memory_order_relaxed);
        give(&lock);
        if (steps)
            work(steps);
    }
    return (void *)turns;
}

/* Numbers: threads, and the steps of work both inside and outside the lock. */
struct sample contended(const struct request *request) {
    long count = request->number[0];
    pthread_t threads[count];
    shared.lock = new_pair(request, request->subject);
    shared.steps = request->number[1];
    pthread_barrier_init(&shared.ready, NULL, (unsigned)count + 1);
    for (long i = 0; i < count; i++)
        threads[i] = start(contend, NULL);
    pthread_barrier_wait(&shared.ready);

    nap(SAMPLE_MICROSECONDS / 4);
    double cpu = cpu_now(), wall = wall_now(), turns = (double)shared.total;
    do
        nap(SAMPLE_MICROSECONDS);
    while (shared.total == turns); /* hundreds of threads can stall the hosted build this long */
    turns = (double)shared.total - turns, wall = wall_now() - wall, cpu = cpu_now() - cpu;
    shared.stop = 1;

    long taken = 0;
    for (long i = 0; i < count; i++) {
        void *result;
        pthread_join(threads[i], &result);
        taken += (intptr_t)result;
    }
    check(taken == shared.total, "the lock lost an update");
    return (struct sample){wall / turns, cpu / turns};
}

static double hog_deadline;

static void *hog(void *unused) {
    /* The deadline ends a wait that an unfair lock never would. */
    while (!stopped() && wall_now() < hog_deadline) {
        take(&shared.lock);
        shared.total++;
        for (double until = wall_now() + 100e3; wall_now() < until;)
            continue;
        give(&shared.lock);
    }
    return unused;
}

static int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The 99th-percentile wait against a thread that holds for 100 us and re-acquires at once. */
struct sample fairness(const struct request *request) {
    enum { WAITS = 200 };
    double waits[WAITS];
    int count = 0;
    shared.lock = new_pair(request, request->subject);
    hog_deadline = wall_now() + 600e6;
    pthread_t thread = start(hog, NULL);
    double cpu = cpu_now();
    for (; count < WAITS && wall_now() < hog_deadline; count++) {
        /* Every wait must start with the hog back at work. */
        for (long seen = shared.total; shared.total < seen + 2 && wall_now() < hog_deadline;)
            nap(100);
        double began = wall_now();
        take(&shared.lock);
        waits[count] = wall_now() - began;
        give(&shared.lock);
    }
    shared.stop = 1;
    pthread_join(thread, NULL);
    check(count > 0 && shared.total > 0, "nobody competed");
    qsort(waits, (size_t)count, sizeof *waits, by_size);
    return (struct sample){waits[(count * 99 + 99) / 100 - 1], (cpu_now() - cpu) / count};
}

static void *block(void *result) {
    struct timespec before, after;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &before);
    take(&shared.lock);
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &after);
    check(stopped(), "the lock let a second holder in");
    give(&shared.lock);
    *(double *)result =
        (double)(after.tv_sec - before.tv_sec) * 1e9 + (double)(after.tv_nsec - before.tv_nsec);
    return NULL;
}

/* The CPU time of a thread that is blocked for a second. */
struct sample idle(const struct request *request) {
    double used;
    shared.lock = new_pair(request, request->subject);
    take(&shared.lock);
    pthread_t thread = start(block, &used);
    nap(1000000);
    shared.stop = 1;
    give(&shared.lock);
    pthread_join(thread, NULL);
    return (struct sample){used, used};
}
