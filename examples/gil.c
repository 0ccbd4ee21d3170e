/* A small global interpreter lock, made of nothing but pythread.h.
 *
 * Only the thread that holds the GIL may run "bytecode". After each slice it hands the GIL to the
 * thread that has waited longest, and goes to the back of the queue itself. The handing over
 * relies on what sets these locks apart from a mutex: any thread may release one. */
#include <pythread.h>

#include <stdio.h>
#include <stdlib.h>

enum { WORKERS = 3, SLICES = 4, INSTRUCTIONS_PER_SLICE = 1000 };

struct thread_state {
    int number;
    PyThread_type_lock turn; /* always locked, except to wake this thread */
    struct thread_state *next_waiter;
};

static struct {
    PyThread_type_lock guard; /* for the other fields */
    int taken;
    struct thread_state *first_waiter;
} gil;

static Py_tss_t current_thread = Py_tss_NEEDS_INIT;

/* The interpreter's state. The GIL is all that protects it. */
static long instructions_run;
static int workers_started;

static void require(int succeeded, const char *what) {
    if (!succeeded) {
        fprintf(stderr, "cannot %s\n", what);
        exit(1);
    }
}

static PyThread_type_lock new_locked_lock(void) {
    PyThread_type_lock lock = PyThread_allocate_lock();
    require(lock != NULL, "allocate a lock");
    PyThread_acquire_lock(lock, WAIT_LOCK);
    return lock;
}

/* These two need the guard. */

static void ask_for_gil(struct thread_state *self) {
    if (!gil.taken) {
        gil.taken = 1;
        PyThread_release_lock(self->turn);
        return;
    }
    struct thread_state **end = &gil.first_waiter;
    while (*end)
        end = &(*end)->next_waiter;
    self->next_waiter = NULL;
    *end = self;
}

static void pass_gil_on(void) {
    struct thread_state *next = gil.first_waiter;
    gil.taken = next != NULL;
    if (next) {
        gil.first_waiter = next->next_waiter;
        PyThread_release_lock(next->turn);
    }
}

static void take_gil(void) {
    struct thread_state *self = PyThread_tss_get(&current_thread);
    PyThread_acquire_lock(gil.guard, WAIT_LOCK);
    ask_for_gil(self);
    PyThread_release_lock(gil.guard);
    PyThread_acquire_lock(self->turn, WAIT_LOCK);
}

static void drop_gil(void) {
    PyThread_acquire_lock(gil.guard, WAIT_LOCK);
    pass_gil_on();
    PyThread_release_lock(gil.guard);
}

/* Dropping and asking in one step keeps the order of turns. */
static void yield_gil(void) {
    struct thread_state *self = PyThread_tss_get(&current_thread);
    PyThread_acquire_lock(gil.guard, WAIT_LOCK);
    pass_gil_on();
    ask_for_gil(self);
    PyThread_release_lock(gil.guard);
    PyThread_acquire_lock(self->turn, WAIT_LOCK);
}

static void interpret(void) {
    const struct thread_state *self = PyThread_tss_get(&current_thread);
    for (workers_started++; workers_started < WORKERS;)
        yield_gil();
    for (int slice = 1; slice <= SLICES; slice++) {
        for (int i = 0; i < INSTRUCTIONS_PER_SLICE; i++)
            instructions_run++;
        printf("worker %d ran slice %d\n", self->number, slice);
        yield_gil();
    }
}

/* What a new thread needs to begin. The starter allocates it, and the thread frees it. */
struct boot {
    int number;
    void (*function)(void);
    PyThread_type_lock finished; /* locked until the thread has done with the interpreter */
};

static void bootstrap(void *record) {
    struct boot boot = *(struct boot *)record;
    free(record);
    struct thread_state self = {.number = boot.number, .turn = new_locked_lock()};
    require(PyThread_tss_set(&current_thread, &self) == 0, "set the thread's state");

    take_gil();
    boot.function();
    drop_gil();

    PyThread_free_lock(self.turn);
    PyThread_release_lock(boot.finished);
}

/* Returns a lock that can be acquired once the thread has finished. */
static PyThread_type_lock start_worker(int number, void (*function)(void)) {
    PyThread_type_lock finished = new_locked_lock();
    struct boot *boot = malloc(sizeof *boot);
    require(boot != NULL, "allocate a boot record");
    *boot = (struct boot){number, function, finished};
    require(PyThread_start_new_thread(bootstrap, boot) != PYTHREAD_INVALID_THREAD_ID,
            "start a thread");
    return finished;
}

int main(void) {
    gil.guard = PyThread_allocate_lock();
    require(gil.guard != NULL, "allocate a lock");
    require(PyThread_tss_create(&current_thread) == 0, "create a key");

    PyThread_type_lock finished[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        finished[i] = start_worker(i + 1, interpret);
    for (int i = 0; i < WORKERS; i++) {
        PyThread_acquire_lock(finished[i], WAIT_LOCK);
        PyThread_free_lock(finished[i]);
    }

    printf("%ld instructions in all\n", instructions_run);
    PyThread_tss_delete(&current_thread);
    PyThread_free_lock(gil.guard);
    return 0;
}
