//go:build direct && linux

/* The interpreter's semaphores. One is each PyThread_type_lock up to 3.14, and from 3.13 one is
 * under each sleep of a PyMutex, a join or a SimpleQueue. Those two kinds become the core's. Any
 * other that comes through the same import slots stays libc's: a shared one, or one of a library
 * that is linked into the executable. */
#define _GNU_SOURCE
#include "../../../pythread_sync.h"
#include "_cgo_export.h"
#include "interpreter.h"

#include <errno.h>
#include <semaphore.h>
#include <time.h>

_Static_assert(sizeof(our_semaphore) <= sizeof(sem_t), "the core's semaphore must fit in a sem_t");

enum { NANOSECONDS = 1000000000, LAST_MINOR_WITH_SEMAPHORE_LOCKS = 14 };

static bool claiming;

/* The thread that posted last. With a GIL, that is all but always the one that ended a wait. */
static uintptr_t last_poster;

/* glibc has it from 2.30, and the wheels run on older ones. */
static int (*libc_clockwait)(sem_t *, clockid_t, const struct timespec *);

/* The fields of our_semaphore.mark, a word that libc does not use.
 *
 *   bits  meaning
 *   0     PARKING: it is the parking lot's, and not a lock
 *   1-63  its own address, scrambled, so that neither chance nor a stale copy can pass for it
 */
enum { PARKING = 1 };

static uint64_t mark_for(const sem_t *semaphore) {
    return (uintptr_t)semaphore ^ 0xd1b54a32d192ed02;
}

static our_semaphore *if_ours(sem_t *semaphore) {
    our_semaphore *ours = (our_semaphore *)semaphore;
    return (ours->mark & ~(uint64_t)PARKING) == mark_for(semaphore) ? ours : NULL;
}

static int fail(int error) {
    errno = error;
    return -1;
}

/* What a semaphore stands for, to a watcher. */
struct subject {
    int kind;
    uintptr_t object;
    struct lock_call *call; /* if set, the method notes all but the sleep */
};

static struct subject subject_of(our_semaphore *semaphore) {
    struct seam_thread *self = &this_thread;
    const void *parked_on = semaphore->mark & PARKING ? parked_address(semaphore) : NULL;
    struct lock_call *call = call_that_uses(semaphore, parked_on);
    if (call)
        return (struct subject){call->kind, (uintptr_t)call->lock, call};
    if (parked_on)
        return (struct subject){KIND_PARKED, (uintptr_t)parked_on, NULL};
    if (semaphore == self->end_semaphore)
        return (struct subject){KIND_LOCK, (uintptr_t)self->end_lock, NULL};
    return (struct subject){KIND_LOCK, (uintptr_t)semaphore, NULL};
}

/* Notes a step of one of the interpreter's own locks, which no method of a Lock speaks for. */
static void note_bare_lock(int step, our_semaphore *semaphore) {
    if (semaphore->mark & PARKING)
        return;
    struct subject subject = subject_of(semaphore);
    if (!subject.call)
        go_note(step, KIND_LOCK, subject.object);
}

/* A PyThread_type_lock starts with one permit, in a block of the heap. */
static bool is_lock(const sem_t *semaphore, unsigned value) {
    return value == 1 && python.minor <= LAST_MINOR_WITH_SEMAPHORE_LOCKS &&
           !image_contains(&python.image, semaphore) && !is_in_callers_frames(semaphore);
}

static int our_init(sem_t *semaphore, int shared, unsigned value) {
    our_semaphore *ours = (our_semaphore *)semaphore;
    bool claimable = !shared && __atomic_load_n(&claiming, __ATOMIC_ACQUIRE);
    if (claimable && value == 0 && is_parking_lots(semaphore)) {
        go_posix_init(ours, value, mark_for(semaphore) | PARKING);
        apply_policy_to_mutex(semaphore);
        struct lock_call *call = watched ? subject_of(ours).call : NULL;
        if (call)
            note_trying(call);
        return 0;
    }
    if (!claimable || !is_lock(semaphore, value)) {
        ours->mark = 0;
        return sem_init(semaphore, shared, value);
    }
    go_posix_init(ours, value, mark_for(semaphore));
    if (watched) {
        struct lock_call *call = this_thread.call;
        if (call && !call->lock)
            call->semaphore = ours;
        else
            go_note(NOTE_CREATED, KIND_LOCK, (uintptr_t)ours);
    }
    return 0;
}

static int our_destroy(sem_t *semaphore) {
    our_semaphore *ours = if_ours(semaphore);
    if (!ours)
        return sem_destroy(semaphore);
    if (watched)
        note_bare_lock(NOTE_DESTROYED, ours);
    ours->mark = 0;
    return 0;
}

__attribute__((noinline)) static bool try_watched(our_semaphore *semaphore) {
    struct subject subject = subject_of(semaphore);
    if (!subject.call)
        go_note(NOTE_TRYING, subject.kind, subject.object);
    bool taken = go_posix_try(semaphore);
    if (taken && !subject.call)
        go_note_pair(NOTE_BOUNDED, NOTE_ACQUIRED, subject.kind, subject.object);
    if (!taken && subject.call)
        note_trying(subject.call);
    return taken;
}

/* With nobody watching, the public functions serve, because they have quick paths. */
static int our_trywait(sem_t *semaphore) {
    our_semaphore *ours = if_ours(semaphore);
    if (!ours)
        return sem_trywait(semaphore);
    bool taken = watched ? try_watched(ours)
                         : pythread_sem_acquire((pythread_sem *)ours, 0, 0) == PYTHREAD_OK;
    return taken ? 0 : fail(EAGAIN);
}

static int our_post(sem_t *semaphore) {
    our_semaphore *ours = if_ours(semaphore);
    if (!ours)
        return sem_post(semaphore);
    if (!python.free_threaded || ours->mark & PARKING)
        __atomic_store_n(&last_poster, (uintptr_t)&this_thread.scheduled, __ATOMIC_RELAXED);
    if (!watched)
        return pythread_sem_release((pythread_sem *)ours, 1) == PYTHREAD_OK ? 0 : fail(EOVERFLOW);
    note_bare_lock(NOTE_RELEASING, ours);
    if (ours == this_thread.end_semaphore)
        this_thread.end_semaphore = NULL;
    go_posix_post(ours);
    return 0;
}

static int wait_watched(our_semaphore *semaphore, int64_t deadline) {
    struct subject subject = subject_of(semaphore);
    bool timed = deadline != INT64_MAX;
    if (!subject.call)
        go_note(NOTE_TRYING, subject.kind, subject.object);
    int status = WAIT_OK;
    bool sleeps = !go_posix_try(semaphore);
    if (sleeps) {
        go_note(timed ? NOTE_WAITING_TIMED : NOTE_WAITING, subject.kind, subject.object);
        status = go_posix_wait(semaphore, &this_thread.scheduled, deadline);
    }
    if (status != WAIT_OK)
        go_note(NOTE_GAVE_UP, subject.kind, subject.object);
    else if (!subject.call && timed)
        go_note_pair(NOTE_BOUNDED, NOTE_ACQUIRED, subject.kind, subject.object);
    else if (!subject.call)
        go_note(NOTE_ACQUIRED, subject.kind, subject.object);
    if (subject.call && sleeps)
        subject.call->waiting = status == WAIT_OK;
    /* A handler that takes a lock makes the watcher forget this call's place. */
    if (subject.call && status == WAIT_INTERRUPTED)
        subject.call->tried = false;
    return status;
}

/* The deadline is a time of the monotonic clock, in nanoseconds. */
static int wait_until(our_semaphore *semaphore, int64_t deadline) {
    int status = watched ? wait_watched(semaphore, deadline)
                         : go_posix_wait(semaphore, &this_thread.scheduled, deadline);
    if (status == WAIT_OK)
        go_gil_woken_by(&this_thread.scheduled, __atomic_load_n(&last_poster, __ATOMIC_RELAXED));
    return status == WAIT_OK ? 0 : fail(status == WAIT_TIMED_OUT ? ETIMEDOUT : EINTR);
}

static int our_wait(sem_t *semaphore) {
    our_semaphore *ours = if_ours(semaphore);
    return ours ? wait_until(ours, INT64_MAX) : sem_wait(semaphore);
}

/* A time too far off to count stays short of INT64_MAX, which stands for no deadline at all. */
static int64_t nanoseconds_of(const struct timespec *time) {
    const int64_t farthest = INT64_MAX / NANOSECONDS - 1;
    int64_t seconds = time->tv_sec < 0 ? 0 : time->tv_sec > farthest ? farthest : time->tv_sec;
    return seconds * NANOSECONDS + time->tv_nsec;
}

static int64_t now_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return nanoseconds_of(&now);
}

static int wait_on_clock(our_semaphore *semaphore, clockid_t clock, const struct timespec *until) {
    if (until->tv_nsec < 0 || until->tv_nsec >= NANOSECONDS)
        return fail(EINVAL);
    int64_t deadline = nanoseconds_of(until);
    if (clock == CLOCK_MONOTONIC)
        return wait_until(semaphore, deadline);
    int result;
    do { /* again only if the clock has been set back */
        int64_t left = deadline - now_on(clock);
        result = wait_until(semaphore, now_on(CLOCK_MONOTONIC) + (left > 0 ? left : 0));
    } while (result && errno == ETIMEDOUT && now_on(clock) < deadline);
    return result;
}

static int our_timedwait(sem_t *semaphore, const struct timespec *until) {
    our_semaphore *ours = if_ours(semaphore);
    return ours ? wait_on_clock(ours, CLOCK_REALTIME, until) : sem_timedwait(semaphore, until);
}

static int our_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *until) {
    our_semaphore *ours = if_ours(semaphore);
    return ours ? wait_on_clock(ours, clock, until) : libc_clockwait(semaphore, clock, until);
}

static int our_getvalue(sem_t *semaphore, int *value) {
    our_semaphore *ours = if_ours(semaphore);
    if (!ours)
        return sem_getvalue(semaphore, value);
    *value = go_posix_value(ours);
    return 0;
}

bool redirect_semaphores(void) {
    const struct redirection list[] = {
        {"sem_destroy", our_destroy},     {"sem_trywait", our_trywait},
        {"sem_post", our_post},           {"sem_wait", our_wait},
        {"sem_timedwait", our_timedwait}, {"sem_getvalue", our_getvalue},
        {"sem_init", our_init},           {"sem_clockwait", our_clockwait},
    };
    libc_clockwait = find_symbol("sem_clockwait");
    /* Where the interpreter's import is weak, it tests the slot to see if libc has the function. */
    size_t count = libc_clockwait ? COUNT(list) : COUNT(list) - 1;
    const void *const passed_on[] = {sem_init, sem_destroy,   sem_trywait,  sem_post,
                                     sem_wait, sem_timedwait, sem_getvalue, libc_clockwait};
    return image_imports(&python.image, "sem_init") &&
           are_outside_interpreter(passed_on, COUNT(passed_on)) &&
           image_redirect(&python.image, list, count);
}

void claim_semaphores(void) {
    __atomic_store_n(&claiming, true, __ATOMIC_RELEASE);
}
