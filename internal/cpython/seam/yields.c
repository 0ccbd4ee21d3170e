//go:build direct && linux

/* The interpreter's calls that offer the processor to other threads. */
#define _GNU_SOURCE
#include "_cgo_export.h"
#include "interpreter.h"

#include <sched.h>
#include <sys/select.h>

/* A free-threaded build yields this often before it sleeps on a PyMutex. */
enum { YIELDS_OF_A_MUTEX = 40 };

/* Some loops have no bound, and wait for a thread that may need this core. */
enum { SKIPS_PER_YIELD = 256 };

/* One decision serves for the whole loop, since to make it 40 times would cost microseconds. */
static bool skips_yield(struct seam_thread *self, const void *loop) {
    struct yielding_loop *current = &self->yielding;
    if (current->yields_left == 0 || current->address != loop) {
        current->address = loop;
        current->yields_left = YIELDS_OF_A_MUTEX;
        current->skips = go_skips_yields(&self->scheduled);
    }
    current->yields_left--;
    return current->skips && ++current->skipped % SKIPS_PER_YIELD != 0;
}

/* os.sched_yield, and time.sleep(0) up to 3.10, are back too soon for a waiter to step in. */
static int our_yield(void) {
    struct seam_thread *self = &this_thread;
    if (python.free_threaded && skips_yield(self, __builtin_return_address(0)))
        return 0;
    go_gil_yields(&self->scheduled);
    return sched_yield();
}

static int our_select(int count, fd_set *read, fd_set *write, fd_set *error, struct timeval *wait) {
    if (count == 0 && wait && !wait->tv_sec && !wait->tv_usec)
        go_gil_yields(&this_thread.scheduled);
    return select(count, read, write, error, wait);
}

bool redirect_yields(void) {
    const struct redirection list[] = {{"sched_yield", our_yield}, {"select", our_select}};
    const void *const passed_on[] = {sched_yield, select};
    if (python.free_threaded)
        go_learn_frames();
    return are_outside_interpreter(passed_on, COUNT(passed_on)) &&
           image_redirect(&python.image, list, COUNT(list));
}
