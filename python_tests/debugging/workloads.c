/* workloads NAME: correct programs that drive the library through its slow paths, where it
 * touches the most memory of its own. No tool may have anything to say. */
#include "scenario.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

enum {
    THREADS = 4,
    ROUNDS = 60,
    LONG_HOLD = 1000 /* microseconds: outlasts a waiter's patience */
};

static long counter;

static void run_threads(void (*routine)(void *)) {
    PyThread_handle_t threads[THREADS];
    counter = 0;
    for (long i = 0; i < THREADS; i++)
        threads[i] = start(routine, (void *)i);
    for (int i = 0; i < THREADS; i++)
        join(threads[i]);
}

static void count_slowly(void) {
    long before = counter;
    if (before % 8 == 0)
        usleep(LONG_HOLD);
    counter = before + 1;
}

/* Timeouts that often pass, so that waiters also leave from the middle of a line. */
#define ACQUIRE(function, object)                                                                  \
    while (function(object, LONG_HOLD, 0) != PYTHREAD_OK) {                                        \
    }

static void count_under_each(void *number) {
    static pythread_lock lock = PYTHREAD_LOCK_INIT;
    static pythread_rlock rlock = PYTHREAD_RLOCK_INIT;
    static pythread_sem sem = PYTHREAD_BOUNDED_SEM_INIT(1);
    static pythread_rwlock rw = PYTHREAD_RWLOCK_INIT;
    static pythread_barrier next_kind = PYTHREAD_BARRIER_INIT(THREADS, NULL, NULL);

    for (int i = 0; i < ROUNDS; i++) {
        CHECK(pythread_lock_locked(&lock) >= 0);
        ACQUIRE(pythread_lock_acquire, &lock);
        count_slowly();
        OK(pythread_lock_release(&lock));
    }
    OK(pythread_barrier_wait(&next_kind, NULL, FOREVER));
    for (int i = 0; i < ROUNDS; i++) {
        OK(pythread_rlock_holder(&rlock, NULL, NULL));
        ACQUIRE(pythread_rlock_acquire, &rlock);
        OK(pythread_rlock_acquire(&rlock, FOREVER));
        OK(pythread_rlock_release(&rlock));
        count_slowly();
        OK(pythread_rlock_release(&rlock));
    }
    OK(pythread_barrier_wait(&next_kind, NULL, FOREVER));
    for (int i = 0; i < ROUNDS; i++) {
        ACQUIRE(pythread_sem_acquire, &sem);
        count_slowly();
        OK(pythread_sem_release(&sem, 1));
    }
    OK(pythread_barrier_wait(&next_kind, NULL, FOREVER));
    for (int i = 0; i < ROUNDS; i++) {
        ACQUIRE(pythread_rwlock_acquire_read, &rw);
        CHECK(counter > (long)number);
        OK(pythread_rwlock_release_read(&rw));
        ACQUIRE(pythread_rwlock_acquire_write, &rw);
        count_slowly();
        OK(pythread_rwlock_release_write(&rw));
    }
}

static void contention(void) {
    run_threads(count_under_each);
    CHECK(counter == 4 * THREADS * ROUNDS);
}

static void take_turns(void *number) {
    static pythread_rlock lock = PYTHREAD_RLOCK_INIT;
    static pythread_cond turned = PYTHREAD_COND_INIT_RLOCK(&lock);
    for (int i = 0; i < ROUNDS; i++) {
        CHECK(pythread_cond_waiting(&turned) < THREADS);
        OK(pythread_rlock_acquire(&lock, FOREVER));
        while (counter % THREADS != (long)number)
            CHECK(pythread_cond_wait(&turned, LONG_HOLD, 0) >= 0);
        count_slowly();
        OK(pythread_cond_notify_all(&turned));
        OK(pythread_rlock_release(&lock));
    }
}

static void condition_turns(void) {
    run_threads(take_turns);
    CHECK(counter == THREADS * ROUNDS);
}

static long parts[THREADS];

static int add_parts(void *unused) {
    (void)unused;
    for (int i = 0; i < THREADS; i++)
        counter += parts[i];
    return 0;
}

static void contribute(void *number) {
    static pythread_barrier barrier = PYTHREAD_BARRIER_INIT(THREADS, add_parts, NULL);
    for (int round = 1; round <= ROUNDS; round++) {
        int index;
        parts[(long)number] = 1;
        OK(pythread_barrier_wait(&barrier, &index, FOREVER));
        CHECK(index < THREADS && counter == round * THREADS);
    }
}

static void barrier_action(void) {
    run_threads(contribute);
}

static void use_first(void *number) {
    static pythread_barrier barrier = PYTHREAD_BARRIER_INIT(2, NULL, NULL);
    static Py_tss_t key = Py_tss_NEEDS_INIT;
    OK(pythread_barrier_reset(&barrier));
    CHECK(PyThread_set_stacksize(0) == 0 && PyThread_get_stacksize() == 0);
    CHECK(PyThread_tss_create(&key) == 0 && PyThread_tss_set(&key, number) == 0);
    CHECK(PyThread_tss_get(&key) == number);
}

static void racing_first_use(void) {
    run_threads(use_first);
}

static void release_heap_lock(void *lock) {
    usleep(LONG_HOLD);
    PyThread_release_lock(lock);
}

static void freed_at_once(void) {
    for (int i = 0; i < ROUNDS; i++) {
        PyThread_type_lock lock = PyThread_allocate_lock();
        CHECK(PyThread_acquire_lock(lock, WAIT_LOCK));
        PyThread_handle_t thread = start(release_heap_lock, lock);
        CHECK(PyThread_acquire_lock(lock, WAIT_LOCK));
        PyThread_free_lock(lock);
        join(thread);
    }
}

static union {
    pythread_event event;
    pythread_sem sem;
    pythread_barrier barrier;
} slot;

static void wake_from_slot(void *kind) {
    if ((long)kind == 0)
        OK(pythread_event_set(&slot.event));
    else if ((long)kind == 1)
        OK(pythread_sem_release(&slot.sem, 1));
    else
        OK(pythread_barrier_wait(&slot.barrier, NULL, FOREVER));
}

/* The woken thread overwrites the object while the call that woke it may still be running. */
static void overwritten_at_once(void) {
    for (long i = 0; i < ROUNDS; i++) {
        long kind = i % 3;
        OK(kind == 0   ? pythread_event_init(&slot.event)
           : kind == 1 ? pythread_sem_init(&slot.sem, 0)
                       : pythread_barrier_init(&slot.barrier, 2, NULL, NULL));
        PyThread_handle_t thread = start(wake_from_slot, (void *)kind);
        OK(kind == 0   ? pythread_event_wait(&slot.event, FOREVER)
           : kind == 1 ? pythread_sem_acquire(&slot.sem, FOREVER)
                       : pythread_barrier_wait(&slot.barrier, NULL, FOREVER));
        memset(&slot, 0xff, sizeof slot);
        join(thread);
    }
}

static void report_and_exit(void *done) {
    counter++;
    OK(pythread_sem_release(done, 1));
    PyThread_exit_thread();
}

static void thread_exit(void) {
    pythread_sem done = PYTHREAD_SEM_INIT(0);
    counter = 0;
    PyThread_handle_t thread = start(report_and_exit, &done);
    OK(pythread_sem_acquire(&done, FOREVER));
    CHECK(counter == 1);
    join(thread);
}

static pythread_event signalled = PYTHREAD_EVENT_INIT;

static void on_signal(int number) {
    (void)number;
    pythread_event_set(&signalled);
}

static void send_signals(void *target) {
    for (int i = 0; i < ROUNDS; i++) {
        await_stage(i + 1);
        if (i % 2)
            usleep(LONG_HOLD);
        CHECK(pthread_kill(*(pthread_t *)target, SIGUSR1) == 0);
    }
}

/* ThreadSanitizer puts a handler off until its thread next calls libc. */
static void woken_by_own_handler(void) {
    pthread_t self = pthread_self();
    CHECK(signal(SIGUSR1, on_signal) != SIG_ERR);
    PyThread_handle_t thread = start(send_signals, &self);
    for (int i = 0; i < ROUNDS; i++) {
        next_stage();
        errno = EDOM;
        OK(pythread_event_wait(&signalled, FOREVER));
        CHECK(errno == EDOM);
        OK(pythread_event_clear(&signalled));
    }
    join(thread);
}

int main(int argc, char **argv) {
    static const struct scenario scenarios[] = {
        SCENARIO(contention),       SCENARIO(condition_turns),      SCENARIO(barrier_action),
        SCENARIO(racing_first_use), SCENARIO(freed_at_once),        SCENARIO(overwritten_at_once),
        SCENARIO(thread_exit),      SCENARIO(woken_by_own_handler),
    };
    CHECK(argc == 2);
    return run_scenarios(argv[1], scenarios, COUNT(scenarios));
}
