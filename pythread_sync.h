/* libpythread: the primitives of Python's threading module, for C99 and C++.
 *
 *     static pythread_lock lock = PYTHREAD_LOCK_INIT;
 *     static pythread_cond filled = PYTHREAD_COND_INIT(&lock);
 *
 *     pythread_lock_acquire(&lock, PYTHREAD_FOREVER, 0);
 *     while (queue_is_empty())
 *         pythread_cond_wait(&filled, PYTHREAD_FOREVER, 0);
 *     pythread_lock_release(&lock);
 *
 * Storage. Objects live in the caller's memory, are set up by a static initialiser or an _init
 * call, and need no destruction. Their fields are private. One that is in use must not be moved,
 * copied, initialised again or shared with another process. A thread whose wait succeeded may
 * free the object at once if no other thread will start or is in a wait on it, even though the
 * call that woke it has not returned.
 *
 * Waits. Each takes a timeout in microseconds: below 0 waits for ever, 0 only tries, and above 0
 * is a deadline on the monotonic clock. A signal handler that runs while the thread sleeps gives
 * PYTHREAD_INTERRUPTED if intr_flag is set; if not, the wait goes on to the same deadline. So as
 * not to miss one, a wait with intr_flag never spins, which makes quick hand-offs slower.
 *
 * Fork. A child never waits behind the parent's waiters, but what other threads held stays held.
 * Each _reinit call forgets holders and waiters; no other thread may be using the object. A
 * pthread_atfork handler that was registered before the library was loaded must reinitialise
 * what it uses.
 *
 * Errors are negative and change nothing. Every call gives PYTHREAD_ERR_NULL for a NULL object.
 * A call whose comment starts with "Whether" returns 1, 0 or that error. No wait here is a
 * cancellation point. */
#ifndef LIBPYTHREAD_PYTHREAD_SYNC_H
#define LIBPYTHREAD_PYTHREAD_SYNC_H

/* The first libc header fixes the feature macros, and a Python.h that follows needs its own. */
#if defined(__linux__) && !defined(_FEATURES_H) && defined(__has_include)
#if __has_include(<pyconfig.h>)
#include <pyconfig.h>
#endif
#endif

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PYTHREAD_FOREVER (-1LL)

typedef enum pythread_status {
    PYTHREAD_OK = 0,
    PYTHREAD_TIMED_OUT = 1,
    PYTHREAD_INTERRUPTED = 2,
    PYTHREAD_BROKEN = 3, /* the barrier is broken, or was reset during the wait */

    PYTHREAD_ERR_NULL = -1,
    PYTHREAD_ERR_NOT_LOCKED = -2,    /* release of a lock that nobody holds */
    PYTHREAD_ERR_NOT_OWNER = -3,     /* release of a lock that the caller does not own */
    PYTHREAD_ERR_LOCK_NOT_HELD = -4, /* wait or notify without the condition's lock */
    PYTHREAD_ERR_BOUND = -5,         /* release of a bounded semaphore past its bound */
    PYTHREAD_ERR_OVERFLOW = -6,      /* a count would pass its maximum */
    PYTHREAD_ERR_INVALID = -7,       /* a number is out of range */
    PYTHREAD_ERR_DEADLOCK = -8,      /* the caller would wait for itself */
    PYTHREAD_ERR_SYSTEM = -9         /* the operating system refused */
} pythread_status;

/* A sentence about any status, in static storage. Never NULL. */
const char *pythread_strerror(int status);

/* Names the calling thread for top and gdb. name is UTF-8; Linux keeps the whole characters in its
 * first 15 bytes. Gives PYTHREAD_ERR_SYSTEM if the system refuses. */
pythread_status pythread_set_thread_name(const char *name);

/* ---- Lock: not reentrant, and any thread may release it ---- */

typedef struct pythread_lock {
    uint64_t _words[4];
} pythread_lock;

/* clang-format off */
#define PYTHREAD_LOCK_INIT {{0}}
/* clang-format on */

/* Sets up an unlocked lock, whatever the memory held. */
pythread_status pythread_lock_init(pythread_lock *lock);

/* After a fork, makes the lock unlocked and forgets its waiters. */
pythread_status pythread_lock_reinit(pythread_lock *lock);

/* Waits until the lock is free, and takes it. Returns PYTHREAD_OK, PYTHREAD_TIMED_OUT or
 * PYTHREAD_INTERRUPTED. A thread that holds it already waits like any other. */
pythread_status pythread_lock_acquire(pythread_lock *lock, long long timeout, int intr_flag);

/* Unlocks the lock, whichever thread locked it. Gives PYTHREAD_ERR_NOT_LOCKED if it is free. Safe
 * in a signal handler. */
pythread_status pythread_lock_release(pythread_lock *lock);

/* Whether any thread holds the lock at this moment. */
int pythread_lock_locked(pythread_lock *lock);

/* ---- RLock: its owner may acquire it again, and only its owner may release it ---- */

typedef struct pythread_rlock {
    uint64_t _words[8];
} pythread_rlock;

/* clang-format off */
#define PYTHREAD_RLOCK_INIT {{0}}
/* clang-format on */

/* Sets up a lock with no owner, whatever the memory held. */
pythread_status pythread_rlock_init(pythread_rlock *lock);

/* After a fork, makes the lock free, even if the caller owned it, and forgets its waiters. */
pythread_status pythread_rlock_reinit(pythread_rlock *lock);

/* Adds 1 to the count if the caller owns the lock, and else waits to become its owner. Returns
 * PYTHREAD_OK, PYTHREAD_TIMED_OUT or PYTHREAD_INTERRUPTED. Gives PYTHREAD_ERR_OVERFLOW at a count
 * of UINT64_MAX. */
pythread_status pythread_rlock_acquire(pythread_rlock *lock, long long timeout, int intr_flag);

/* Takes 1 from the count, and frees the lock at 0. Gives PYTHREAD_ERR_NOT_OWNER unless the caller
 * owns it. */
pythread_status pythread_rlock_release(pythread_rlock *lock);

/* Whether the calling thread owns the lock. */
int pythread_rlock_is_owned(pythread_rlock *lock);

/* Stores the owner's PyThread_get_thread_ident_ex and its count, or zeros for a free lock. Either
 * pointer may be NULL. To any thread but the owner, the answer may be out of date at once. */
pythread_status pythread_rlock_holder(pythread_rlock *lock, uint64_t *owner, uint64_t *count);

/* Frees the lock whatever its count, and stores that in *count, which must not be NULL. Gives
 * PYTHREAD_ERR_NOT_OWNER unless the caller owns it. */
pythread_status pythread_rlock_release_save(pythread_rlock *lock, uint64_t *count);

/* Waits to become the owner, with the given count. Returns PYTHREAD_OK, PYTHREAD_TIMED_OUT or
 * PYTHREAD_INTERRUPTED. Gives PYTHREAD_ERR_INVALID for a count of 0, and PYTHREAD_ERR_DEADLOCK if
 * the caller owns the lock already. */
pythread_status pythread_rlock_acquire_restore(pythread_rlock *lock, uint64_t count,
                                               long long timeout, int intr_flag);

/* ---- Condition, over a Lock or an RLock ----
 *
 * Waiters are notified in arrival order and never wake without a notify. Wait and notify need
 * the lock. A Lock has no owner, so for one of those any holder will do. */

typedef struct pythread_cond {
    pythread_lock *_lock;
    pythread_rlock *_rlock;
    uint64_t _words[6];
} pythread_cond;

/* clang-format off */
#define PYTHREAD_COND_INIT(lock) {(lock), 0, {0}}
#define PYTHREAD_COND_INIT_RLOCK(rlock) {0, (rlock), {0}}
/* clang-format on */

/* Sets up a condition with no waiters over a Lock, which it leaves as it is. The lock must last as
 * long as the condition, and several conditions may share it. */
pythread_status pythread_cond_init(pythread_cond *cond, pythread_lock *lock);

/* The same as pythread_cond_init, over an RLock. */
pythread_status pythread_cond_init_rlock(pythread_cond *cond, pythread_rlock *lock);

/* After a fork, forgets the condition's waiters and reinitialises its lock. */
pythread_status pythread_cond_reinit(pythread_cond *cond);

/* Releases the lock, to any depth, waits for a notify, and holds the lock as before on every
 * return. Returns PYTHREAD_OK, PYTHREAD_TIMED_OUT or PYTHREAD_INTERRUPTED. A waiter that times out
 * or is interrupted does not consume a notify. Gives PYTHREAD_ERR_LOCK_NOT_HELD without the
 * lock. */
pythread_status pythread_cond_wait(pythread_cond *cond, long long timeout, int intr_flag);

/* Wakes the n threads that have waited longest, or all if there are fewer. Gives
 * PYTHREAD_ERR_INVALID for a negative n, and PYTHREAD_ERR_LOCK_NOT_HELD without the lock. */
pythread_status pythread_cond_notify(pythread_cond *cond, long long n);

/* Wakes every thread that is waiting now. Gives PYTHREAD_ERR_LOCK_NOT_HELD without the lock. */
pythread_status pythread_cond_notify_all(pythread_cond *cond);

/* The number of threads that wait for a notify. The caller need not hold the lock. */
int pythread_cond_waiting(pythread_cond *cond);

/* ---- Semaphore ---- */

typedef struct pythread_sem {
    uint64_t _words[6];
} pythread_sem;

#define PYTHREAD_SEM_VALUE_MAX ((1LL << 46) - 1)

/* value must be from 0 to PYTHREAD_SEM_VALUE_MAX. The _init calls check that. */
/* clang-format off */
#define PYTHREAD_SEM_INIT(value) {{2 * (uint64_t)(value)}}
#define PYTHREAD_BOUNDED_SEM_INIT(value) {{2 * (uint64_t)(value), 0, 0, 1 + (uint64_t)(value)}}
/* clang-format on */

/* Sets up a semaphore with value permits and no bound. Gives PYTHREAD_ERR_INVALID for a negative
 * value, and PYTHREAD_ERR_OVERFLOW for one above PYTHREAD_SEM_VALUE_MAX. */
pythread_status pythread_sem_init(pythread_sem *sem, long long value);

/* The same as pythread_sem_init, but the semaphore can never hold more than value permits. */
pythread_status pythread_sem_init_bounded(pythread_sem *sem, long long value);

/* After a fork, forgets the waiters, and keeps the value and the bound. */
pythread_status pythread_sem_reinit(pythread_sem *sem);

/* Waits until there is a permit, and takes it. Returns PYTHREAD_OK, PYTHREAD_TIMED_OUT or
 * PYTHREAD_INTERRUPTED. */
pythread_status pythread_sem_acquire(pythread_sem *sem, long long timeout, int intr_flag);

/* Adds n permits, all or none. Gives PYTHREAD_ERR_INVALID for an n below 1, PYTHREAD_ERR_BOUND past
 * the bound, and PYTHREAD_ERR_OVERFLOW past PYTHREAD_SEM_VALUE_MAX. Safe in a signal handler. */
pythread_status pythread_sem_release(pythread_sem *sem, long long n);

/* The number of permits at this moment. */
long long pythread_sem_value(pythread_sem *sem);

/* ---- Event ---- */

typedef struct pythread_event {
    uint64_t _words[4];
} pythread_event;

/* clang-format off */
#define PYTHREAD_EVENT_INIT {{0}}
/* clang-format on */

/* Sets up an event whose flag is clear, whatever the memory held. */
pythread_status pythread_event_init(pythread_event *event);

/* After a fork, forgets the waiters and keeps the flag. */
pythread_status pythread_event_reinit(pythread_event *event);

/* Sets the flag and wakes all who are waiting, even if a clear follows at once. Safe in a signal
 * handler. */
pythread_status pythread_event_set(pythread_event *event);

/* Clears the flag, so that later waits block. */
pythread_status pythread_event_clear(pythread_event *event);

/* Whether the flag is set at this moment. */
int pythread_event_is_set(pythread_event *event);

/* Waits until the flag is set, or has been since the call began. Returns PYTHREAD_OK,
 * PYTHREAD_TIMED_OUT or PYTHREAD_INTERRUPTED. */
pythread_status pythread_event_wait(pythread_event *event, long long timeout, int intr_flag);

/* ---- Barrier ---- */

/* The last thread to arrive runs this before any of its group goes on. A result other than 0
 * breaks the barrier. It must return, and must not wait at its own barrier. */
typedef int (*pythread_barrier_action)(void *arg);

typedef struct pythread_barrier {
    long long _parties;
    pythread_barrier_action _action;
    void *_arg;
    uint64_t _words[13];
} pythread_barrier;

/* parties is from 1 to INT32_MAX. action may be NULL. */
/* clang-format off */
#define PYTHREAD_BARRIER_INIT(parties, action, arg) {(long long)(parties), (action), (arg), {0}}
/* clang-format on */

/* Sets up an empty barrier that lets threads through in groups of parties. action may be NULL.
 * Gives PYTHREAD_ERR_INVALID unless parties is from 1 to INT32_MAX. */
pythread_status pythread_barrier_init(pythread_barrier *barrier, long long parties,
                                      pythread_barrier_action action, void *arg);

/* After a fork, makes the barrier empty and not broken, and keeps its parties and its action. */
pythread_status pythread_barrier_reinit(pythread_barrier *barrier);

/* Waits until a whole group has arrived and its action has run. On PYTHREAD_OK, stores the caller's
 * order of arrival, from 0, in *index unless that is NULL. PYTHREAD_BROKEN means that the barrier
 * broke or was reset. PYTHREAD_TIMED_OUT breaks the barrier; PYTHREAD_INTERRUPTED only withdraws
 * the caller. Once the group is complete, neither ends the wait for its action. */
pythread_status pythread_barrier_wait(pythread_barrier *barrier, int *index, long long timeout,
                                      int intr_flag);

/* Breaks the barrier: present and future waiters get PYTHREAD_BROKEN. */
pythread_status pythread_barrier_abort(pythread_barrier *barrier);

/* Gives present waiters PYTHREAD_BROKEN, and mends the barrier for future ones. */
pythread_status pythread_barrier_reset(pythread_barrier *barrier);

/* Whether the barrier is broken at this moment. */
int pythread_barrier_broken(pythread_barrier *barrier);

/* The number of threads that make a group. */
int pythread_barrier_parties(pythread_barrier *barrier);

/* The number of threads that wait for their group to be complete. */
int pythread_barrier_waiting(pythread_barrier *barrier);

/* ---- Reader-writer lock: many readers or one writer, and neither side starves ----
 *
 * It is not reentrant. The writer gets PYTHREAD_ERR_DEADLOCK from either acquire. A reader that
 * acquires again waits behind any writer that came in between, which is a deadlock. */

typedef struct pythread_rwlock {
    uint64_t _words[8];
} pythread_rwlock;

/* clang-format off */
#define PYTHREAD_RWLOCK_INIT {{0}}
/* clang-format on */

/* Sets up a lock with no readers and no writer, whatever the memory held. */
pythread_status pythread_rwlock_init(pythread_rwlock *lock);

/* After a fork, forgets the readers, the writer and the waiters. */
pythread_status pythread_rwlock_reinit(pythread_rwlock *lock);

/* Waits until no writer holds the lock or is ahead of the caller, and joins the readers. Returns
 * PYTHREAD_OK, PYTHREAD_TIMED_OUT or PYTHREAD_INTERRUPTED. Gives PYTHREAD_ERR_DEADLOCK to the
 * writer, and PYTHREAD_ERR_OVERFLOW at 2^44 readers. */
pythread_status pythread_rwlock_acquire_read(pythread_rwlock *lock, long long timeout,
                                             int intr_flag);

/* Takes one reader away. Readers are only counted, so any thread may do this for one. Gives
 * PYTHREAD_ERR_NOT_LOCKED if there are none. */
pythread_status pythread_rwlock_release_read(pythread_rwlock *lock);

/* Waits until nobody holds the lock, and becomes its writer. Returns PYTHREAD_OK,
 * PYTHREAD_TIMED_OUT or PYTHREAD_INTERRUPTED. Gives PYTHREAD_ERR_DEADLOCK to the writer. */
pythread_status pythread_rwlock_acquire_write(pythread_rwlock *lock, long long timeout,
                                              int intr_flag);

/* Frees the lock. Gives PYTHREAD_ERR_NOT_OWNER unless the caller is the writer. */
pythread_status pythread_rwlock_release_write(pythread_rwlock *lock);

/* Stores the writer's PyThread_get_thread_ident_ex, or 0, and the number of readers, at this
 * moment. Either pointer may be NULL. */
pythread_status pythread_rwlock_holders(pythread_rwlock *lock, uint64_t *writer, uint64_t *readers);

#ifdef __cplusplus
}
#endif

#endif
