/* bugs NAME: mistakes that the user's tools must still find with the library in the way. */
#include "scenario.h"

#include <unistd.h>

static volatile long shared;

static void write_after(void (*other)(void *), void (*before)(void)) {
    PyThread_handle_t thread = start(other, NULL);
    await_stage(1);
    before();
    shared = 2;
    join(thread);
}

static pythread_rwlock rw = PYTHREAD_RWLOCK_INIT;

static void write_as_reader(void *unused) {
    (void)unused;
    OK(pythread_rwlock_acquire_read(&rw, FOREVER));
    shared = 1;
    OK(pythread_rwlock_release_read(&rw));
    next_stage();
}

static void become_reader(void) {
    OK(pythread_rwlock_acquire_read(&rw, FOREVER));
}

static void readers_that_write(void) {
    write_after(write_as_reader, become_reader);
}

/* Two objects that had one address order nothing. Here the second is made by the thread that
 * used the first, so the race on `shared` is the only one. */
static void write_as_reader_and_renew(void *unused) {
    (void)unused;
    OK(pythread_rwlock_acquire_read(&rw, FOREVER));
    shared = 1;
    OK(pythread_rwlock_release_read(&rw));
    OK(pythread_rwlock_init(&rw));
    next_stage();
}

static void become_writer(void) {
    OK(pythread_rwlock_acquire_write(&rw, FOREVER));
}

static void rwlock_initialised_again(void) {
    write_after(write_as_reader_and_renew, become_writer);
}

static pythread_lock lock = PYTHREAD_LOCK_INIT;

static void take_lock(void) {
    OK(pythread_lock_acquire(&lock, FOREVER));
}

static void write_under_lock_and_renew(void *unused) {
    (void)unused;
    take_lock();
    shared = 1;
    OK(pythread_lock_release(&lock));
    OK(pythread_lock_init(&lock));
    next_stage();
}

static void lock_initialised_again(void) {
    write_after(write_under_lock_and_renew, take_lock);
}

static uintptr_t reused_address;

static void write_under_heap_lock(void *unused) {
    (void)unused;
    PyThread_type_lock first = PyThread_allocate_lock();
    CHECK(PyThread_acquire_lock(first, WAIT_LOCK));
    shared = 1;
    PyThread_release_lock(first);
    PyThread_free_lock(first);
    PyThread_type_lock second = PyThread_allocate_lock();
    CHECK(second == first);
    __atomic_fetch_add(&reused_address, (uintptr_t)second, __ATOMIC_RELAXED);
    next_stage();
}

/* An allocator passes a freed block straight back to the thread that freed it. */
static void take_reused_lock(void) {
    uintptr_t address = __atomic_fetch_add(&reused_address, 0, __ATOMIC_RELAXED);
    CHECK(PyThread_acquire_lock((PyThread_type_lock)address, WAIT_LOCK));
}

static void heap_lock_allocated_again(void) {
    write_after(write_under_heap_lock, take_reused_lock);
}

static void write_and_keep_lock(void *unused) {
    (void)unused;
    shared = 1;
    take_lock();
    OK(pythread_lock_release(&lock));
    take_lock();
    next_stage();
}

static void time_out(void) {
    CHECK(pythread_lock_acquire(&lock, 1000, 0) == PYTHREAD_TIMED_OUT);
}

static void timeout_ignored(void) {
    write_after(write_and_keep_lock, time_out);
}

static pythread_barrier barrier = PYTHREAD_BARRIER_INIT(2, NULL, NULL);

static void await_an_arrival(void) {
    while (pythread_barrier_waiting(&barrier) == 0)
        sched_yield();
}

static void arrive_twice_and_write_between(void *unused) {
    (void)unused;
    OK(pythread_barrier_wait(&barrier, NULL, FOREVER));
    shared = 1;
    OK(pythread_barrier_wait(&barrier, NULL, FOREVER));
}

/* Both write in the same phase. The last to arrive usually reaches the next barrier before the
 * other has woken from this one, and that must not order the two. */
static void same_barrier_phase(void) {
    PyThread_handle_t thread = start(arrive_twice_and_write_between, NULL);
    await_an_arrival();
    usleep(20000);
    arrive_twice_and_write_between(NULL);
    join(thread);
}

static __attribute__((noinline)) void leak_a_lock(void) {
    CHECK(PyThread_allocate_lock());
}

/* On a thread of its own, so that no stale copy of the pointer stays on a live stack. */
static void run_leak(void *unused) {
    (void)unused;
    leak_a_lock();
}

static void leaked_lock(void) {
    join(start(run_leak, NULL));
}

static void freed_lock(void) {
    PyThread_type_lock freed = PyThread_allocate_lock();
    PyThread_free_lock(freed);
    CHECK(PyThread_acquire_lock(freed, NOWAIT_LOCK) >= 0);
}

int main(int argc, char **argv) {
    static const struct scenario scenarios[] = {
        SCENARIO(readers_that_write),
        SCENARIO(rwlock_initialised_again),
        SCENARIO(lock_initialised_again),
        SCENARIO(heap_lock_allocated_again),
        SCENARIO(timeout_ignored),
        SCENARIO(same_barrier_phase),
        SCENARIO(leaked_lock),
        SCENARIO(freed_lock),
    };
    CHECK(argc == 2);
    return run_scenarios(argv[1], scenarios, COUNT(scenarios));
}
