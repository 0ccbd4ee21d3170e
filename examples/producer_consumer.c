/* A bounded queue from pythread_sync.h: one lock and two conditions, with no set-up calls. */
#include <pythread.h>
#include <pythread_sync.h>

#include <stdio.h>

enum { CAPACITY = 8, CONSUMERS = 3, ITEMS = 10000 };

static pythread_lock lock = PYTHREAD_LOCK_INIT;
static pythread_cond not_full = PYTHREAD_COND_INIT(&lock);
static pythread_cond not_empty = PYTHREAD_COND_INIT(&lock);

/* Under the lock. */
static int items[CAPACITY], oldest, length, closed;

static void put(int item) {
    pythread_lock_acquire(&lock, PYTHREAD_FOREVER, 0);
    while (length == CAPACITY)
        pythread_cond_wait(&not_full, PYTHREAD_FOREVER, 0);
    items[(oldest + length++) % CAPACITY] = item;
    pythread_cond_notify(&not_empty, 1);
    pythread_lock_release(&lock);
}

/* Returns 0 once the queue is closed and empty. */
static int take(int *item) {
    pythread_lock_acquire(&lock, PYTHREAD_FOREVER, 0);
    while (length == 0 && !closed)
        pythread_cond_wait(&not_empty, PYTHREAD_FOREVER, 0);
    int found = length > 0;
    if (found) {
        *item = items[oldest];
        oldest = (oldest + 1) % CAPACITY;
        length--;
        pythread_cond_notify(&not_full, 1);
    }
    pythread_lock_release(&lock);
    return found;
}

static void close_queue(void) {
    pythread_lock_acquire(&lock, PYTHREAD_FOREVER, 0);
    closed = 1;
    pythread_cond_notify_all(&not_empty);
    pythread_lock_release(&lock);
}

struct consumer {
    PyThread_handle_t thread;
    long sum;
};

static void consume(void *argument) {
    struct consumer *self = argument;
    pythread_set_thread_name("consumer");
    for (int item; take(&item);)
        self->sum += item;
}

int main(void) {
    struct consumer consumers[CONSUMERS] = {{0}};
    for (struct consumer *each = consumers; each < consumers + CONSUMERS; each++) {
        PyThread_ident_t ident;
        if (PyThread_start_joinable_thread(consume, each, &ident, &each->thread) != 0) {
            fputs("cannot start a thread\n", stderr);
            return 1;
        }
    }

    for (int item = 1; item <= ITEMS; item++)
        put(item);
    close_queue();

    long sum = 0;
    for (int i = 0; i < CONSUMERS; i++) {
        PyThread_join_thread(consumers[i].thread);
        sum += consumers[i].sum;
    }
    printf("%d consumers added up 1 to %d and got %ld\n", CONSUMERS, ITEMS, sum);
    return 0;
}
