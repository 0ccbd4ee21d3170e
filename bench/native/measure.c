#include "bench.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

void fail(const char *what) {
    fprintf(stderr, "measure: %s\n", what);
    exit(1);
}

void check(int holds, const char *what) {
    if (!holds)
        fail(what);
}

static double read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

double wall_now(void) {
    return read_clock(CLOCK_MONOTONIC);
}

double cpu_now(void) {
    return read_clock(CLOCK_PROCESS_CPUTIME_ID);
}

void nap(long microseconds) {
    usleep((useconds_t)microseconds);
}

pthread_t start(void *(*routine)(void *), void *argument) {
    pthread_t thread;
    check(pthread_create(&thread, NULL, routine, argument) == 0, "cannot start a thread");
    return thread;
}

void start_busy_neighbour(void) {
    pid_t parent = getpid(), child = fork();
    check(child >= 0, "cannot start a neighbour");
    if (child)
        return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(0);
    for (;;)
        continue;
}

struct sample repeat(void (*batch)(void *, long), void *context, long count) {
    for (double warm = wall_now() + SAMPLE_MICROSECONDS * 1e3 / 4; wall_now() < warm;)
        batch(context, count);
    double cpu = cpu_now(), began = wall_now(), elapsed, done = 0;
    do {
        batch(context, count);
        done += (double)count;
    } while ((elapsed = wall_now() - began) < SAMPLE_MICROSECONDS * 1e3 / 2);
    return (struct sample){elapsed / done, (cpu_now() - cpu) / done};
}

static void *do_nothing(void *argument) {
    return argument;
}

/* clang-format off */
#define WORKLOAD(name) {#name, name}
static const struct {
    const char *name;
    workload *run;
} workloads[] = {
    WORKLOAD(calibrate), WORKLOAD(uncontended), WORKLOAD(contended), WORKLOAD(fairness),
    WORKLOAD(idle), WORKLOAD(handoff), WORKLOAD(notify_nobody), WORKLOAD(notify_all),
    WORKLOAD(lone_barrier), WORKLOAD(allocate_free), WORKLOAD(lock_memory), WORKLOAD(start_join),
    WORKLOAD(tss_get), WORKLOAD(tss_set), WORKLOAD(ident),
};
/* clang-format on */

int main(int argc, char **argv) {
    check(argc >= 4 && argc <= 7, "usage: measure WORKLOAD SUBJECT PEER [NUMBER...]");
    struct request request = {argv[2], argv[3], {0}};
    for (int i = 4; i < argc; i++)
        request.number[i - 4] = atol(argv[i]);
    /* glibc leaves out its atomic instructions until the process has started a thread. */
    pthread_join(start(do_nothing, NULL), NULL);
    for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++) {
        if (strcmp(workloads[i].name, argv[1]) == 0) {
            struct sample sample = workloads[i].run(&request);
            printf("%f %f\n", sample.value, sample.cpu);
            return 0;
        }
    }
    fail("no such workload");
}
