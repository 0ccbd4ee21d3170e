//go:build direct && linux

/* The parking lot, where from 3.13 a thread sleeps on a PyMutex, a join or a SimpleQueue. */
#include "_cgo_export.h"
#include "interpreter.h"

#include <semaphore.h>
#include <stddef.h>
#include <string.h>
#include <time.h>

enum { FIRST_MINOR_WITH_PARKING_LOT = 13 };

/* A sleeper's entry, which lies on its stack. All after `address` starts as zeros. */
struct sleeper {
    void *argument;
    const void *address;
    sem_t semaphore;
    void *links[2];
};

/* The `argument` of a thread that waits for a PyMutex. A release after hand_over_time, on the
 * monotonic clock, gives the mutex straight to this thread. Before it, any thread may take it. */
struct mutex_waiter {
    int64_t hand_over_time;
    int handed_over;
};

/* The interpreter sets that time this many nanoseconds ahead. */
enum { STOCK_PATIENCE = 1000000 };

static const struct sleeper *sleeper_of(const void *semaphore) {
    return (const void *)((const char *)semaphore - offsetof(struct sleeper, semaphore));
}

bool is_in_callers_frames(const void *address) {
    enum { NEAREST_FRAMES = 4096 };
    return (uintptr_t)address - (uintptr_t)__builtin_frame_address(0) < NEAREST_FRAMES;
}

bool is_parking_lots(const void *semaphore) {
    static const char zeros[sizeof(struct sleeper) - offsetof(struct sleeper, semaphore)];
    return python.minor >= FIRST_MINOR_WITH_PARKING_LOT && is_in_callers_frames(semaphore) &&
           sleeper_of(semaphore)->address && memcmp(semaphore, zeros, sizeof zeros) == 0;
}

const void *parked_address(const void *semaphore) {
    return sleeper_of(semaphore)->address;
}

static bool is_fresh(const struct mutex_waiter *waiter) {
    const int64_t second = 1000000000;
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    int64_t latest = time.tv_sec * second + time.tv_nsec + STOCK_PATIENCE;
    return waiter->handed_over == 0 && waiter->hand_over_time <= latest &&
           waiter->hand_over_time > latest - 10 * second;
}

/* The caller has not joined the lot's queue yet, so no other thread can see its entry. */
void apply_policy_to_mutex(const void *semaphore) {
    struct mutex_waiter *waiter = sleeper_of(semaphore)->argument;
    if (!interpreter_is_known() || !is_in_callers_frames(waiter))
        return;
    int64_t wanted = go_hand_over_time(waiter->hand_over_time);
    if (wanted != waiter->hand_over_time && is_fresh(waiter))
        waiter->hand_over_time = wanted;
}
