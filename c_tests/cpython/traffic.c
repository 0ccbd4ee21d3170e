/* Threads compete for a lock-like object. For any other, a driver shuts and opens it in rounds, and
 * each worker passes once a round. A lost wake-up shows as a hang when the traffic stops. */
#include "traffic.h"

#include <limits.h>

/* From well inside a spin to past the point where a waiter gets priority. */
static long long random_timeout(void) {
    const long long timeouts[] = {FOREVER, FOREVER, 0, 5, 60, 200, 1500};
    return timeouts[random_below(COUNT(timeouts))];
}

static bool try_to_pass(struct traffic *traffic) {
    long long timeout = random_timeout(), start = os_now();
    int intr_flag = random_below(2);
    pythread_status status = object_wait(traffic->object, timeout, intr_flag);
    if (status == PYTHREAD_TIMED_OUT) {
        CHECK(timeout != FOREVER);
        CHECK_THAT(os_now() - start, >=, timeout);
        traffic->timeouts++;
    } else if (status == PYTHREAD_INTERRUPTED) {
        CHECK(intr_flag && traffic->signals);
        traffic->interruptions++;
    } else {
        CHECK_EQ(status, PYTHREAD_OK);
    }
    return status == PYTHREAD_OK;
}

static void dawdle(void) {
    unsigned choice = random_below(64);
    if (choice == 0)
        os_sleep(random_below(700));
    else if (choice < 16)
        spin_for(choice);
}

static void hold(struct traffic *traffic, bool shared) {
    atomic_int *holders = shared ? &traffic->sharers : &traffic->sole_holders;
    ++*holders;
    long long count = traffic->guarded_count;
    dawdle();
    CHECK_EQ(traffic->sole_holders, !shared);
    CHECK_EQ(traffic->guarded_count, count);
    if (!shared) {
        CHECK_EQ(traffic->sharers, 0);
        traffic->guarded_count = count + 1;
        traffic->sole_passes++;
    }
    --*holders;
    traffic->passes++;
}

static void compete(void *argument) {
    struct traffic *traffic = argument;
    struct object *object = traffic->object;
    while (!traffic->stopping) {
        if (random_below(4) == 0) {
            object_shut(object);
            hold(traffic, object_is(object, SHARED_SHUT));
            object_open(object);
        } else if (try_to_pass(traffic)) {
            hold(traffic, object_is(object, SHARED_WAIT));
            object_leave(object);
        }
    }
}

#define NO_MORE_ROUNDS LLONG_MAX

static void drive_rounds(void *argument) {
    struct traffic *traffic = argument;
    for (long long round = 1; !traffic->stopping; round++) {
        object_shut(traffic->object);
        traffic->rounds_shut = round;
        os_sleep(random_below(150));
        traffic->rounds_opened = round;
        object_open(traffic->object);
        AWAIT(traffic->passes == round * traffic->worker_count);
    }
    traffic->rounds_shut = NO_MORE_ROUNDS;
}

static void follow_rounds(void *argument) {
    struct traffic *traffic = argument;
    for (long long round = 1;; round++) {
        AWAIT(traffic->rounds_shut >= round);
        if (traffic->rounds_shut == NO_MORE_ROUNDS)
            return;
        while (!try_to_pass(traffic))
            os_yield();
        CHECK_EQ(traffic->rounds_opened, round);
        object_leave(traffic->object);
        traffic->passes++;
    }
}

static void send_signals(void *argument) {
    struct traffic *traffic = argument;
    while (!traffic->signals_stopping) {
        os_signal(traffic->workers[random_below(traffic->worker_count)].id);
        os_sleep(random_below(200));
    }
}

struct traffic *traffic_start(const struct primitive *kind, bool signals) {
    struct traffic *traffic = calloc(1, sizeof *traffic);
    CHECK(traffic);
    traffic->object = object_new(kind);
    traffic->signals = signals;
    traffic->worker_count = kind->traits & ONE_WAITER ? 1 : MAX_WORKERS;
    bool locklike = kind->traits & LOCKLIKE;
    for (int i = 0; i < traffic->worker_count; i++)
        task_start(&traffic->workers[i], locklike ? compete : follow_rounds, traffic);
    if (!locklike)
        task_start(&traffic->driver, drive_rounds, traffic);
    if (signals) {
        count_signals(false);
        task_start(&traffic->signaller, send_signals, traffic);
    }
    return traffic;
}

void traffic_stop(struct traffic *traffic) {
    /* The signals end first, because one would rescue a waiter whose wake-up was lost. */
    traffic->signals_stopping = true;
    if (traffic->signals)
        task_join(&traffic->signaller);
    traffic->stopping = true;
    for (int i = 0; i < traffic->worker_count; i++) {
        AWAIT(traffic->workers[i].done);
        task_join(&traffic->workers[i]);
    }
    if (!object_is(traffic->object, LOCKLIKE))
        task_join(&traffic->driver);
    CHECK_EQ(traffic->guarded_count, traffic->sole_passes);
    object_shut(traffic->object);
    check_opens(traffic->object);
    object_free(traffic->object);
    free(traffic);
}
