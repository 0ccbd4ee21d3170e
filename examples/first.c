/* A first program: four threads add to one counter, under a lock.
 *
 *     cc first.c $(pkg-config --cflags --libs pythread) */
#include <pythread.h>

#include <stdio.h>

enum { THREADS = 4, ADDITIONS = 250000 };

static PyThread_type_lock lock;
static long counter;

static void add(void *unused) {
    (void)unused;
    for (int i = 0; i < ADDITIONS; i++) {
        PyThread_acquire_lock(lock, WAIT_LOCK);
        counter++;
        PyThread_release_lock(lock);
    }
}

int main(void) {
    lock = PyThread_allocate_lock();
    if (!lock) {
        fputs("out of memory\n", stderr);
        return 1;
    }

    PyThread_handle_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        PyThread_ident_t ident;
        if (PyThread_start_joinable_thread(add, NULL, &ident, &threads[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            return 1;
        }
    }
    for (int i = 0; i < THREADS; i++)
        PyThread_join_thread(threads[i]);
    PyThread_free_lock(lock);

    printf("libpythread %s: %d threads counted to %ld\n", pythread_version(), THREADS, counter);
    return 0;
}
