#include "monitor.h"

enum { DEPTH = 3 };

_Static_assert(sizeof(struct monitor) <= OBJECT_SIZE, "a monitor must fit in an object");

void monitor_over_lock(void *memory) {
    struct monitor *monitor = memory;
    monitor->reentrant = false;
    CHECK_OK(pythread_lock_init(&monitor->lock));
    CHECK_OK(pythread_cond_init(&monitor->cond, &monitor->lock));
}

void monitor_over_rlock(void *memory) {
    struct monitor *monitor = memory;
    monitor->reentrant = true;
    CHECK_OK(pythread_rlock_init(&monitor->rlock));
    CHECK_OK(pythread_cond_init_rlock(&monitor->cond, &monitor->rlock));
}

void monitor_enter(struct monitor *monitor) {
    if (!monitor->reentrant)
        lock_acquire(&monitor->lock);
    for (int level = 0; monitor->reentrant && level < DEPTH; level++)
        rlock_acquire(&monitor->rlock);
}

void monitor_exit(struct monitor *monitor) {
    if (!monitor->reentrant) {
        lock_release(&monitor->lock);
        return;
    }
    for (int level = 0; level < DEPTH; level++)
        rlock_release(&monitor->rlock);
}

pythread_status monitor_wait(struct monitor *monitor, long long timeout, int intr_flag) {
    pythread_status status = pythread_cond_wait(&monitor->cond, timeout, intr_flag);
    if (monitor->reentrant) {
        uint64_t owner, count;
        CHECK_OK(pythread_rlock_holder(&monitor->rlock, &owner, &count));
        CHECK_EQ(owner, PyThread_get_thread_ident_ex());
        CHECK_EQ(count, DEPTH);
    } else {
        CHECK_EQ(pythread_lock_locked(&monitor->lock), 1);
    }
    return status;
}

/* ---- As a primitive ---- */

static void reinit(void *memory) {
    CHECK_OK(pythread_cond_reinit(&((struct monitor *)memory)->cond));
}

static void shut(void *memory) {
    struct monitor *monitor = memory;
    monitor_enter(monitor);
    monitor->open = false;
    monitor_exit(monitor);
}

static void open_to_all(void *memory) {
    struct monitor *monitor = memory;
    monitor_enter(monitor);
    monitor->open = true;
    CHECK_OK(pythread_cond_notify_all(&monitor->cond));
    monitor_exit(monitor);
}

/* No loop, so that a spurious wake-up shows. */
static pythread_status wait_unless_open(void *memory, long long timeout, int intr_flag) {
    struct monitor *monitor = memory;
    monitor_enter(monitor);
    pythread_status status =
        monitor->open ? PYTHREAD_OK : monitor_wait(monitor, timeout, intr_flag);
    CHECK(status != PYTHREAD_OK || monitor->open);
    monitor_exit(monitor);
    return status;
}

PRIMITIVE(cond, .init = monitor_over_lock, .reinit = reinit, .shut = shut, .open = open_to_all,
          .wait = wait_unless_open)
PRIMITIVE(cond_rlock, .init = monitor_over_rlock, .reinit = reinit, .shut = shut,
          .open = open_to_all, .wait = wait_unless_open)
