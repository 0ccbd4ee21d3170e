/* Workloads in which one thread wakes another. */
#define _GNU_SOURCE
#include "bench.h"

#include <sched.h>
#include <string.h>

/* A one-way signal, made of a pair, of an event, or of a monitor and a flag. glibc has no event,
 * so the monitor stands in for one. */
struct channel {
    _Alignas(128) struct pair pair;
    operation clear;
    struct monitor monitor;
    _Alignas(128) int raised;
};

static void open_channel(struct channel *channel, const struct request *request) {
    int event = strcmp(request->subject, "event") == 0;
    if (event && !is_glibc(request)) {
        channel->pair = (struct pair){new_storage(), find(request, "pythread_event_wait"),
                                      find(request, "pythread_event_set"), -1, 0};
        channel->clear = find(request, "pythread_event_clear");
    } else if (event || strcmp(request->subject, "cond") == 0) {
        channel->monitor = new_monitor(request);
    } else {
        channel->pair = new_pair(request, request->subject);
        take(&channel->pair);
    }
}

static void send(struct channel *channel) {
    if (channel->pair.object) {
        give(&channel->pair);
        return;
    }
    take(&channel->monitor.lock);
    channel->raised = 1;
    channel->monitor.notify(channel->monitor.condition, 1, 0);
    give(&channel->monitor.lock);
}

static void receive(struct channel *channel) {
    if (channel->pair.object) {
        take(&channel->pair);
        if (channel->clear)
            channel->clear(channel->pair.object, 0, 0);
        return;
    }
    take(&channel->monitor.lock);
    while (!channel->raised)
        await_notice(&channel->monitor);
    channel->raised = 0;
    give(&channel->monitor.lock);
}

static struct channel there, back;
static _Alignas(128) long ball; /* odd on the way there; below 0 to stop */
static cpu_set_t allowed;

static void pin_to(long nth) {
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET(cpu, &allowed) && nth-- == 0) {
            cpu_set_t one;
            CPU_ZERO(&one);
            CPU_SET(cpu, &one);
            check(sched_setaffinity(0, sizeof one, &one) == 0, "cannot pin a thread");
            return;
        }
    }
    fail("too few cores");
}

static void *answer(void *cores) {
    if (cores)
        pin_to((intptr_t)cores - 1);
    for (receive(&there); ball >= 0; receive(&there)) {
        check(ball++ % 2 == 1, "a hand-off came out of turn");
        send(&back);
    }
    return NULL;
}

static void rally(void *unused, long handoffs) {
    (void)unused;
    for (; handoffs > 0; handoffs -= 2) {
        check(ball++ % 2 == 0, "a hand-off came out of turn");
        send(&there);
        receive(&back);
    }
}

/* Numbers: the cores, where 1 pins both threads to one, 2 pins them to one each and 0 leaves it to
 * the kernel; and how many busy processes run beside them. */
struct sample handoff(const struct request *request) {
    intptr_t cores = request->number[0];
    sched_getaffinity(0, sizeof allowed, &allowed);
    for (long i = 0; i < request->number[1]; i++)
        start_busy_neighbour();
    if (cores)
        pin_to(0);
    open_channel(&there, request);
    open_channel(&back, request);
    pthread_t thread = start(answer, (void *)cores);
    struct sample sample = repeat(rally, NULL, 200);
    ball = -1;
    send(&there);
    pthread_join(thread, NULL);
    return sample;
}

static void notify_batch(void *context, long count) {
    const struct monitor monitor = *(struct monitor *)context;
    int errors = 0;
    for (; count > 0; count--)
        errors |= (int)monitor.notify(monitor.condition, 1, 0);
    check(!errors, "a notify failed");
}

struct sample notify_nobody(const struct request *request) {
    struct monitor monitor = new_monitor(request);
    take(&monitor.lock);
    return repeat(notify_batch, &monitor, 10000);
}

static struct {
    struct monitor monitor;
    struct channel all_waiting;
    long waiters, waiting, round; /* a round below 0 is the end */
} crowd;

static void *wait_for_rounds(void *unused) {
    take(&crowd.monitor.lock);
    for (long round = 0; crowd.round >= 0; round++) {
        check(crowd.round == round, "a waiter missed a round");
        if (++crowd.waiting == crowd.waiters)
            send(&crowd.all_waiting);
        while (crowd.round == round)
            await_notice(&crowd.monitor);
    }
    give(&crowd.monitor.lock);
    return unused;
}

static void announce(long round) {
    take(&crowd.monitor.lock);
    crowd.waiting = 0;
    crowd.round = round;
    crowd.monitor.notify_all(crowd.monitor.condition, 0, 0);
    give(&crowd.monitor.lock);
}

static void round_batch(void *unused, long waiters) {
    (void)unused, (void)waiters;
    announce(crowd.round + 1);
    receive(&crowd.all_waiting);
}

/* Per waiter, from a notify_all until all have run and wait again. Number: waiters. */
struct sample notify_all(const struct request *request) {
    crowd.waiters = request->number[0];
    crowd.monitor = new_monitor(request);
    open_channel(&crowd.all_waiting, &(struct request){"sem", "glibc", {0}});
    pthread_t threads[crowd.waiters];
    for (long i = 0; i < crowd.waiters; i++)
        threads[i] = start(wait_for_rounds, NULL);
    receive(&crowd.all_waiting);
    struct sample sample = repeat(round_batch, NULL, crowd.waiters);
    announce(-1);
    for (long i = 0; i < crowd.waiters; i++)
        pthread_join(threads[i], NULL);
    return sample;
}

static void barrier_batch(void *context, long count) {
    const struct pair barrier = *(struct pair *)context;
    for (; count > 0; count--)
        check((int)barrier.take(barrier.object, 0, -1) == barrier.take_argument, "a wait failed");
}

/* A barrier of one party. take_argument holds the result to expect. */
struct sample lone_barrier(const struct request *request) {
    struct pair barrier = {.object = new_storage()};
    if (is_glibc(request)) {
        pthread_barrier_init(barrier.object, NULL, 1);
        barrier.take = OPERATION(pthread_barrier_wait);
        barrier.take_argument = PTHREAD_BARRIER_SERIAL_THREAD;
    } else {
        int (*init)(void *, long long, void *, void *) = find(request, "pythread_barrier_init");
        init(barrier.object, 1, NULL, NULL);
        barrier.take = find(request, "pythread_barrier_wait");
    }
    return repeat(barrier_batch, &barrier, 1000);
}
