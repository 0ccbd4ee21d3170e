/* pythread.h, for cases that are also linked against a libpython. */
#ifndef API_H
#define API_H

#include "../harness/harness.h"
#include "pythread.h"

/* Not every libpython exports these. A case that calls one declares the matching feature. */
#ifdef __ELF__
#pragma weak _PyThread_at_fork_reinit
#pragma weak PyThread_detach_thread
#pragma weak PyThread_get_thread_ident_ex
#pragma weak PyThread_hang_thread
#pragma weak PyThread_join_thread
#pragma weak PyThread_start_joinable_thread
#endif

static inline PyThread_type_lock new_lock(void) {
    PyThread_type_lock lock = PyThread_allocate_lock();
    CHECK(lock);
    return lock;
}

static inline void acquire_lock(PyThread_type_lock lock) {
    CHECK_EQ(PyThread_acquire_lock(lock, WAIT_LOCK), 1);
}

static inline PyThread_type_lock new_held_lock(void) {
    PyThread_type_lock lock = new_lock();
    acquire_lock(lock);
    return lock;
}

static inline unsigned long start_detached(void (*body)(void *), void *argument) {
    unsigned long ident = PyThread_start_new_thread(body, argument);
    CHECK(ident != PYTHREAD_INVALID_THREAD_ID);
    return ident;
}

static inline PyThread_handle_t start_joinable(void (*body)(void *), void *argument) {
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    CHECK_EQ(PyThread_start_joinable_thread(body, argument, &ident, &handle), 0);
    return handle;
}

/* Makes a lock, times out on it, has a new thread release it, and uses a new key. */
void check_basics_work(void);

#endif
