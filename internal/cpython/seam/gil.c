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
#include "gil.h"
#include "../../futex/futex.h"
#include "interpreter.h"

#include <errno.h>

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
    if (!gil->contended)
        __atomic_store_n(&gil->contended, true, __ATOMIC_RELAXED);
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

__attribute__((noinline)) static int lock_contended(struct gil *gil) {
    int error = lock_mutex(&gil->real->mutex);
    /* A thread that comes to drop the GIL does not find it free. */
    if (!error && gil->schedule.attentive && !gil->real->held &&
        go_gil_bars(&gil->schedule, &this_thread.scheduled))
        await_step(gil, true);
    return error;
}

/* taken_mutex serves the wait on `taken`, which is skipped. Up to 3.12 it also keeps a thread that
 * was asked to let go from wiping out the note of a signal. `contended` changes only under the
 * other mutex and before any such request, so never between a lock and its unlock. */
static bool is_needless(const pthread_mutex_t *mutex) {
    return IS_MAIN(taken_mutex, mutex) && (python.minor > 12 || !main_gil.entry->contended);
}

static int our_lock(pthread_mutex_t *mutex) {
    if (is_needless(mutex))
        return 0;
    struct gil *gil = IS_MAIN(mutex, mutex) ? main_gil.entry : GIL_WITH(mutex, mutex);
    if (gil && __atomic_load_n(&gil->contended, __ATOMIC_RELAXED))
        return lock_contended(gil);
    return pthread_mutex_lock(mutex);
}

__attribute__((noinline)) static int unlock_attentively(struct gil *gil) {
    uint64_t waiter = go_gil_unlocking(&gil->schedule, &this_thread.scheduled);
    int error = pthread_mutex_unlock(&gil->real->mutex);
    if (waiter)
        go_gil_wake(waiter);
    return error;
}

static int our_unlock(pthread_mutex_t *mutex) {
    if (is_needless(mutex))
        return 0;
    struct gil *gil = IS_MAIN(mutex, mutex) ? main_gil.entry : GIL_WITH(mutex, mutex);
    if (gil && gil->schedule.attentive)
        return unlock_attentively(gil);
    return pthread_mutex_unlock(mutex);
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
    /* This wait keeps the thread from taking the GIL straight back, and so does our_lock. */
    bool needless = gil && gil->scheduled && mutex == &gil->real->taken_mutex;
    return needless ? 0 : pthread_cond_wait(cond, mutex);
}

static bool take_is_news(const struct gil *gil) {
    return gil->schedule.attentive || gil->switches != gil->real->switches;
}

__attribute__((noinline)) static int signal_in_full(pthread_cond_t *cond) {
    if (__atomic_load_n(&probing, __ATOMIC_RELAXED) && probe && probe->count++ < 2)
        probe->signalled[probe->count - 1] = cond;
    struct gil *gil = GIL_WITH(dropped, cond);
    if (gil) {
        /* A waiter signals too, if a free-threaded build has switched the GIL off meanwhile. */
        if (watched && this_thread.awaits_gil)
            note_taken(gil);
        note(NOTE_RELEASING, gil);
        if (gil->schedule.attentive)
            go_gil_dropped(&gil->schedule, &this_thread.scheduled);
    } else if ((gil = GIL_WITH(taken, cond))) {
        if (gil->scheduled && take_is_news(gil))
            tell_taken(gil);
        note_taken(gil);
    }
    /* Always, because a subinterpreter's GIL is freed unannounced, and this may be its successor.
     */
    return pthread_cond_signal(cond);
}

static int our_signal(pthread_cond_t *cond) {
    bool no_news = IS_MAIN(dropped, cond) ? !main_gil.entry->schedule.attentive
                                          : IS_MAIN(taken, cond) && !take_is_news(main_gil.entry);
    return no_news && !__atomic_load_n(&probing, __ATOMIC_RELAXED) ? 0 : signal_in_full(cond);
}

bool redirect_gil(void) {
    const struct redirection list[] = {
        {"pthread_mutex_lock", our_lock},    {"pthread_mutex_unlock", our_unlock},
        {"pthread_cond_wait", our_wait},     {"pthread_cond_timedwait", our_timedwait},
        {"pthread_cond_signal", our_signal},
    };
    const void *const passed_on[] = {
        pthread_mutex_lock,     pthread_mutex_unlock, pthread_cond_wait,
        pthread_cond_timedwait, pthread_cond_signal,
    };
    return are_outside_interpreter(passed_on, COUNT(passed_on)) &&
           image_redirect(&python.image, list, COUNT(list)) && redirect_yields();
}
