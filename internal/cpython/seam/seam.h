/* What this package's files need of each other. It is also the cgo preamble. */
#ifndef PYTHREAD_SEAM_H
#define PYTHREAD_SEAM_H

#include "../../direct/direct.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct PyObject PyObject;

/* The kinds and steps of package observe that the seams note. watch.go checks the values. */
enum { KIND_LOCK = 0, KIND_RLOCK = 1, KIND_PARKED = 8, KIND_GIL = 9 };
enum {
    NOTE_CREATED,
    NOTE_DESTROYED,
    NOTE_TRYING,
    NOTE_WAITING,
    NOTE_WAITING_TIMED,
    NOTE_ACQUIRED,
    NOTE_GAVE_UP,
    NOTE_RELEASING,
    NOTE_BOUNDED,
    NOTE_UNSEEN,
};

/* core.GILStep and core.Status. */
enum { GIL_TAKE, GIL_ASK, GIL_COME_BACK, GIL_PAUSE };
enum { WAIT_OK, WAIT_TIMED_OUT, WAIT_INTERRUPTED };

/* Room for a core.GIL, a core.GILThread and a core.PosixSemaphore. */
typedef struct {
    uint64_t attentive, rest[31];
} gil_schedule;
typedef struct {
    uint64_t words[24];
} gil_thread;
typedef struct {
    uint64_t words[3], mark;
} our_semaphore;

/* A call of one of the methods of a Lock or an RLock, while those are watched. */
struct lock_call {
    PyObject *lock; /* NULL while the lock is being made */
    int kind;
    bool tried;                 /* whether NOTE_TRYING has been noted */
    bool waiting;               /* whether a wait has been noted and its end has not */
    our_semaphore *semaphore;   /* the one that a new lock was given, if any */
    struct seam_thread *thread; /* &this_thread, which takes a call to find */
    struct lock_call *earlier;  /* a call that a signal handler or a finalizer interrupted */
};

/* A loop of the interpreter's that calls sched_yield, and whether those calls do nothing. */
struct yielding_loop {
    const void *address;
    int yields_left;
    bool skips;
    unsigned skipped; /* in this loop and all before it */
};

extern __thread struct seam_thread {
    gil_thread scheduled;
    struct lock_call *call;
    /* Up to 3.12, a thread's end releases a Lock without calling its method. */
    PyObject *end_lock;
    our_semaphore *end_semaphore;
    bool awaits_gil;
    struct yielding_loop yielding;
} this_thread;

/* Whether anyone watches the locks, and whether that is --jitter. */
extern bool watched, jittered;

/* start.c. Prints one line, on what stays the interpreter's own and why. */
__attribute__((format(printf, 1, 2))) void say_stock(const char *format, ...);

/* Each of these sets up the seam of its file, and returns false if a check failed. */
bool redirect_semaphores(void);
bool redirect_gil(void);
bool redirect_yields(void);
bool redirect_signals(void);
bool add_lock_shortcuts(PyObject *thread_module);
bool wrap_lock_methods(PyObject *thread_module);
bool step_aside(void);

/* semaphores.c. From then on, new semaphores of the interpreter's are the library's. */
void claim_semaphores(void);

/* gil_adoption.c. Finds and takes over the GIL that the caller holds. at_start is whether its
 * interpreter is starting, and so has no other thread. */
bool adopt_gil(bool at_start);

/* signals.c. Covers the handlers that the interpreter installed before redirect_signals. */
void relay_installed_handlers(void);

/* step_aside.c. Whether all of libpython's calls of PyThread functions reach this library. */
bool replaces_whole_backend(void);

/* thread_module.c. Has `imported` run whenever an interpreter has made its _thread module, or once
 * with NULL if it turns out that this cannot be arranged. */
bool on_thread_module(void (*imported)(PyObject *module));

/* parking_lot.c. The first is for a semaphore that is about to be initialised, and the next two
 * for one that it has accepted. */
bool is_parking_lots(const void *semaphore);
const void *parked_address(const void *semaphore);
void apply_policy_to_mutex(const void *semaphore);
bool is_in_callers_frames(const void *address);

/* lock_methods.c. Returns the call in progress, if a semaphore or an address is its lock's. */
struct lock_call *call_that_uses(const our_semaphore *semaphore, const void *address);

/* lock_methods.c. Notes where a call was made, once. That needs the GIL, so it must precede a
 * sleep. */
void note_trying(struct lock_call *call);

#endif
