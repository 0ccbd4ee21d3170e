/* Blocks one thread on each primitive, and traps into the debugger once all are asleep. */
#include "scenario.h"

#include <signal.h>

static PyThread_type_lock heap_lock;
static pythread_rlock rlock = PYTHREAD_RLOCK_INIT;
static pythread_rwlock rw = PYTHREAD_RWLOCK_INIT;

static void wait_for_lock(void) {
    PyThread_acquire_lock(heap_lock, WAIT_LOCK);
}

static void wait_for_rlock(void) {
    pythread_rlock_acquire(&rlock, FOREVER);
}

static void wait_for_rwlock(void) {
    pythread_rwlock_acquire_read(&rw, FOREVER);
}

static void wait_for_semaphore(void) {
    pythread_sem sem = PYTHREAD_SEM_INIT(0);
    pythread_sem_acquire(&sem, FOREVER);
}

static void wait_for_event(void) {
    pythread_event event = PYTHREAD_EVENT_INIT;
    pythread_event_wait(&event, FOREVER);
}

static void wait_for_condition(void) {
    pythread_lock lock = PYTHREAD_LOCK_INIT;
    pythread_cond cond = PYTHREAD_COND_INIT(&lock);
    pythread_lock_acquire(&lock, FOREVER);
    pythread_cond_wait(&cond, FOREVER);
}

static void wait_for_barrier(void) {
    pythread_barrier barrier = PYTHREAD_BARRIER_INIT(2, NULL, NULL);
    pythread_barrier_wait(&barrier, NULL, FOREVER);
}

static unsigned long newest_thread;

static void blocked_thread(void *wait) {
    newest_thread = PyThread_get_thread_native_id();
    next_stage();
    ((void (*)(void))wait)();
}

static int is_asleep(unsigned long thread) {
    char path[64], state;
    snprintf(path, sizeof path, "/proc/self/task/%lu/stat", thread);
    FILE *file = fopen(path, "r");
    CHECK(file && fscanf(file, "%*d %*s %c", &state) == 1);
    fclose(file);
    return state == 'S';
}

int main(void) {
    void (*waits[])(void) = {wait_for_lock,      wait_for_rlock, wait_for_rwlock,
                             wait_for_semaphore, wait_for_event, wait_for_condition,
                             wait_for_barrier};
    heap_lock = PyThread_allocate_lock();
    CHECK(PyThread_acquire_lock(heap_lock, WAIT_LOCK));
    OK(pythread_rlock_acquire(&rlock, FOREVER));
    OK(pythread_rwlock_acquire_write(&rw, FOREVER));
    for (int i = 0; i < (int)COUNT(waits); i++) {
        start(blocked_thread, (void *)waits[i]);
        await_stage(i + 1);
        while (!is_asleep(newest_thread))
            sched_yield();
    }
    raise(SIGTRAP);
}
