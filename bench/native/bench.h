/* One process takes one sample: measure WORKLOAD SUBJECT PEER [NUMBER...]. bench/run.py
 * interleaves them. */
#ifndef BENCH_H
#define BENCH_H

#include <pthread.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Every peer's own function is called through this one type, with no wrapper between. Both
 * supported ABIs let a function ignore the arguments that it does not take. */
typedef intptr_t (*operation)(void *object, long long argument, long long extra);
#define OPERATION(function) ((operation)(void (*)(void))(function))

/* An object that is taken and given back: a lock, a semaphore, a side of a reader-writer lock. */
struct pair {
    void *object;
    operation take, give;
    long long take_argument, give_argument;
};

static inline void take(const struct pair *pair) {
    pair->take(pair->object, pair->take_argument, 0);
}

static inline void give(const struct pair *pair) {
    pair->give(pair->object, pair->give_argument, 0);
}

/* A condition variable with its lock. */
struct monitor {
    struct pair lock;
    void *condition;
    operation wait, notify, notify_all;
    long long wait_argument;
};

static inline void await_notice(const struct monitor *monitor) {
    monitor->wait(monitor->condition, monitor->wait_argument, 0);
}

struct request {
    const char *subject;
    const char *peer; /* a name, or the path of a library with the PyThread_* functions */
    long number[3];
};

/* Nanoseconds per operation, unless the workload says otherwise. */
struct sample {
    double value, cpu;
};

/* peers.c. Each object is new, free, and alone on its cache lines. */
int is_glibc(const struct request *request);
void *find(const struct request *request, const char *symbol);
void *new_storage(void);
struct pair new_pair(const struct request *request, const char *subject);
struct monitor new_monitor(const struct request *request);
struct pair new_abseil_mutex(void);

/* measure.c */
__attribute__((noreturn)) void fail(const char *what);
void check(int holds, const char *what);
double wall_now(void);
double cpu_now(void);
void nap(long microseconds);
pthread_t start(void *(*routine)(void *), void *argument);
/* Starts a process that computes for as long as this one lives. */
void start_busy_neighbour(void);
/* Runs batch(context, count) again and again for the length of a sample. */
struct sample repeat(void (*batch)(void *, long), void *context, long count);

enum { SAMPLE_MICROSECONDS = 100000 };

typedef struct sample workload(const struct request *request);
workload calibrate, uncontended, contended, fairness, idle;
workload handoff, notify_nobody, notify_all, lone_barrier;
workload allocate_free, lock_memory, start_join, tss_get, tss_set, ident;

#ifdef __cplusplus
}
#endif

#endif
