/* handoffs NAME [racy]: one thread writes a variable and tells another, which reads it. Each
 * scenario tells through a different primitive. With "racy" the write comes just after the
 * telling, which is a race although it still precedes the read. */
#include "scenario.h"

static int racy;
static volatile long shared;

static PyThread_type_lock heap_lock;
static pythread_lock plain = PYTHREAD_LOCK_INIT;
static pythread_rlock reentrant = PYTHREAD_RLOCK_INIT;
static pythread_rwlock rw = PYTHREAD_RWLOCK_INIT;
static pythread_sem permits = PYTHREAD_SEM_INIT(0);
static pythread_event flag = PYTHREAD_EVENT_INIT;
static pythread_cond changed;
static pythread_barrier meeting;

typedef void step(void);

static void write_and(step *tell) {
    if (!racy)
        shared = 1;
    tell();
    if (racy)
        shared = 1;
    next_stage();
}

static void read_shared(void) {
    await_stage(1);
    CHECK(shared == 1);
}

static void writer(void *tell) {
    write_and((step *)tell);
}

static void hand_off(step *tell, step *hear) {
    PyThread_handle_t thread = start(writer, (void *)tell);
    hear();
    read_shared();
    join(thread);
}

/* For a step that would not wait for the writer by itself. */
static void hand_off_in_turn(step *tell, step *hear) {
    PyThread_handle_t thread = start(writer, (void *)tell);
    await_stage(1);
    hear();
    read_shared();
    join(thread);
}

static void take_heap_lock(void) {
    CHECK(PyThread_acquire_lock(heap_lock, WAIT_LOCK));
}

static void release_heap_lock(void) {
    PyThread_release_lock(heap_lock);
}

static void lock_released_by_another_thread(void) {
    heap_lock = PyThread_allocate_lock();
    take_heap_lock();
    hand_off(release_heap_lock, take_heap_lock);
    PyThread_free_lock(heap_lock);
}

static void pass_lock(void) {
    OK(pythread_lock_acquire(&plain, FOREVER));
    OK(pythread_lock_release(&plain));
}

static void lock(void) {
    hand_off_in_turn(pass_lock, pass_lock);
}

static void pass_rlock(void) {
    OK(pythread_rlock_acquire(&reentrant, FOREVER));
    OK(pythread_rlock_acquire(&reentrant, FOREVER));
    OK(pythread_rlock_release(&reentrant));
    OK(pythread_rlock_release(&reentrant));
}

static void rlock(void) {
    hand_off_in_turn(pass_rlock, pass_rlock);
}

static void pass_as_reader(void) {
    OK(pythread_rwlock_acquire_read(&rw, FOREVER));
    OK(pythread_rwlock_release_read(&rw));
}

static void pass_as_writer(void) {
    OK(pythread_rwlock_acquire_write(&rw, FOREVER));
    OK(pythread_rwlock_release_write(&rw));
}

static void writer_to_reader(void) {
    hand_off_in_turn(pass_as_writer, pass_as_reader);
}

static void reader_to_writer(void) {
    hand_off_in_turn(pass_as_reader, pass_as_writer);
}

static void writer_to_writer(void) {
    hand_off_in_turn(pass_as_writer, pass_as_writer);
}

static void give_permit(void) {
    OK(pythread_sem_release(&permits, 1));
}

static void take_permit(void) {
    OK(pythread_sem_acquire(&permits, FOREVER));
}

static void semaphore(void) {
    hand_off(give_permit, take_permit);
}

static void set_flag(void) {
    OK(pythread_event_set(&flag));
}

static void await_flag(void) {
    OK(pythread_event_wait(&flag, FOREVER));
    OK(pythread_event_clear(&flag));
}

static void poll_flag(void) {
    while (!pythread_event_is_set(&flag))
        sched_yield();
    OK(pythread_event_clear(&flag));
}

static void event(void) {
    hand_off(set_flag, await_flag);
}

static void polled_event(void) {
    hand_off(set_flag, poll_flag);
}

static void notify(void) {
    OK(pythread_lock_acquire(&plain, FOREVER));
    OK(pythread_cond_notify(&changed, 1));
    OK(pythread_lock_release(&plain));
}

static void await_notify(void) {
    OK(pythread_cond_wait(&changed, FOREVER));
    OK(pythread_lock_release(&plain));
}

static void condition(void) {
    OK(pythread_cond_init(&changed, &plain));
    OK(pythread_lock_acquire(&plain, FOREVER));
    hand_off(notify, await_notify);
}

static void arrive(void) {
    OK(pythread_barrier_wait(&meeting, NULL, FOREVER));
}

static void await_an_arrival(void) {
    while (pythread_barrier_waiting(&meeting) == 0)
        sched_yield();
}

static void arrive_last(void) {
    await_an_arrival();
    arrive();
}

static void barrier_first_to_last(void) {
    OK(pythread_barrier_init(&meeting, 2, NULL, NULL));
    hand_off(arrive, arrive_last);
}

static void barrier_last_to_first(void) {
    OK(pythread_barrier_init(&meeting, 2, NULL, NULL));
    hand_off(arrive_last, arrive);
}

static void abort_barrier(void) {
    OK(pythread_barrier_abort(&meeting));
}

static void abort_a_waiter(void) {
    await_an_arrival();
    abort_barrier();
}

static void find_broken(void) {
    CHECK(pythread_barrier_wait(&meeting, NULL, FOREVER) == PYTHREAD_BROKEN);
}

static void barrier_aborted_during_wait(void) {
    OK(pythread_barrier_init(&meeting, 2, NULL, NULL));
    hand_off(abort_a_waiter, find_broken);
}

static void barrier_aborted_before_wait(void) {
    OK(pythread_barrier_init(&meeting, 2, NULL, NULL));
    hand_off_in_turn(abort_barrier, find_broken);
}

static PyThread_handle_t reader_thread;

static void reader(void *unused) {
    (void)unused;
    read_shared();
}

static void start_reader(void) {
    reader_thread = start(reader, NULL);
}

static void thread_start(void) {
    write_and(start_reader);
    join(reader_thread);
}

static void nothing(void) {}

/* A thread cannot write after its end, so here it is the read that moves. */
static void thread_join(void) {
    PyThread_handle_t thread = start(writer, (void *)nothing);
    if (racy)
        read_shared();
    join(thread);
    read_shared();
}

int main(int argc, char **argv) {
    static const struct scenario scenarios[] = {
        SCENARIO(lock_released_by_another_thread),
        SCENARIO(lock),
        SCENARIO(rlock),
        SCENARIO(writer_to_reader),
        SCENARIO(reader_to_writer),
        SCENARIO(writer_to_writer),
        SCENARIO(semaphore),
        SCENARIO(event),
        SCENARIO(polled_event),
        SCENARIO(condition),
        SCENARIO(barrier_first_to_last),
        SCENARIO(barrier_last_to_first),
        SCENARIO(barrier_aborted_during_wait),
        SCENARIO(barrier_aborted_before_wait),
        SCENARIO(thread_start),
        SCENARIO(thread_join),
    };
    CHECK(argc > 1);
    racy = argc > 2;
    return run_scenarios(argv[1], scenarios, COUNT(scenarios));
}
