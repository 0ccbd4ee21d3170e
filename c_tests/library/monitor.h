/* A condition with its lock, which is a Lock, or an RLock held three deep. */
#ifndef MONITOR_H
#define MONITOR_H

#include "sync.h"

struct monitor {
    pythread_cond cond;
    pythread_lock lock;
    pythread_rlock rlock;
    bool reentrant;
    bool open; /* for its use as a primitive */
};

void monitor_enter(struct monitor *monitor);
void monitor_exit(struct monitor *monitor);

/* pythread_cond_wait, and a check that the lock is held as before. */
pythread_status monitor_wait(struct monitor *monitor, long long timeout, int intr_flag);

void monitor_over_lock(void *monitor);
void monitor_over_rlock(void *monitor);

/* A case that runs once over each kind of lock. */
#define EACH_MONITOR(name, needs)                                                                  \
    static void name(struct monitor *);                                                            \
    static void run_##name(void *reentrant) {                                                      \
        static struct monitor monitor;                                                             \
        (reentrant ? monitor_over_rlock : monitor_over_lock)(&monitor);                            \
        name(&monitor);                                                                            \
    }                                                                                              \
    BEFORE_MAIN(name) {                                                                            \
        add_case(#name "/lock", needs, run_##name, NULL);                                          \
        add_case(#name "/rlock", needs, run_##name, "");                                           \
    }                                                                                              \
    static void name(struct monitor *monitor)

#endif
