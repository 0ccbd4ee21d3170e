/* What the C files of this package share. doc.go says what each is for. */
#ifndef PYTHREAD_EXPLORE_H
#define PYTHREAD_EXPLORE_H

#define _GNU_SOURCE
#include "../cpython/seam/interpreter.h"
#include "_cgo_export.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/types.h>
#include <time.h>
#include <unistd.h>

#define NEVER INT64_MAX
#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

/* A function of libc's that the interpreter calls, and what it calls instead. A table of them ends
 * with a zeroed row. */
#define HOOK(name)                                                                                 \
    { #name, (void *)hooked_##name }

extern const struct redirection explore_thread_hooks[], explore_wait_hooks[], explore_clock_hooks[],
    explore_io_hooks[];

/* ---- server ---- */

/* Whether this process is a run. The server is not, and nor is a child that the program forks. */
extern bool explore_active;
extern void *explore_sheet;

/* ---- spare ---- */

/* Makes the pages that this process shares with its parent its own, until the pipe is readable. */
void explore_copy_pages_until(int gate);

/* ---- threads ---- */

/* A thread that the interpreter started. The record lasts as long as the run. */
typedef struct explore_thread {
    struct explore_thread *older;
    void *scheduled; /* its schedule.Thread, until it ends */
    void *(*routine)(void *), *argument;
    pthread_t handle;
    uint32_t number;
    _Atomic pid_t tid;
    atomic_bool ended;
    /* In a call that is sure to return without another thread's turn, so it keeps its own. */
    atomic_bool brief;
    /* In the driver's own code, which has no steps. */
    bool in_driver;
    /* The first function that it ran. */
    PyObject *first_code;
    /* What it waits for in io.c, and the copy of a descriptor that it holds for that. */
    struct pollfd *files;
    nfds_t file_count;
    int held_file;
} explore_thread;

/* The list of all threads. The guard covers its head, and each thread's scheduled and files. */
extern explore_thread *_Atomic explore_newest;
extern pthread_mutex_t explore_guard;

#define EACH_THREAD(t) for (explore_thread *t = explore_newest; t; t = t->older)

bool explore_enter_main_thread(void);

/* The calling thread, or NULL if it is not under the scheduler. */
explore_thread *explore_self(void);

/* The same, but NULL too if it must not give up the turn: it holds the GIL. */
explore_thread *explore_waiter(void);

/* Sleeps until a wake of what go_explore_expect named, a signal, or a virtual deadline. */
int explore_wait(explore_thread *self, int64_t deadline);

/* Returns when a thread that was astray has the turn again. It must not hold the GIL. */
void explore_rejoin(explore_thread *self);

/* ---- steps ---- */

bool explore_holds_gil(void);

/* Whether a debugger is at work. A thread at its prompt must keep the turn, or the others would
 * leave the schedule, so waits for standard input are real and the warden dismisses nobody. */
extern atomic_bool explore_debugging;

/* Comes before each call of a Lock or an RLock. */
void explore_lock_step(void);

/* Tells the driver that the calling thread has started another. */
void explore_announce(explore_thread *self, uint32_t started);

/* Stops the run, has the driver note every thread's stack, and ends the process. */
_Noreturn void explore_give_up(const char *why);

/* ---- locks ---- */

bool explore_watch_locks(PyObject *lock_type, PyObject *rlock_type);

/* ---- clock ---- */

void explore_start_clock(void);

/* Lets the clock run on in real time, in the child of a fork. */
void explore_release_clock(void);

int64_t explore_real_now(void);
int64_t explore_nanoseconds(const struct timespec *time);

/* The scheduler's deadline for a span from now, and for a time on one of the program's clocks. */
int64_t explore_deadline_in(int64_t nanoseconds);
int64_t explore_deadline_at(clockid_t clock, const struct timespec *time);

/* What the real clock will show when the program's shows a time, if both run at the same rate. */
struct timespec explore_real_time(clockid_t clock, const struct timespec *time);

/* ---- io ---- */

/* Wakes the threads whose files are ready. */
void explore_check_files(void);

/* Set by a write, which may have made a file ready. */
extern atomic_bool explore_wrote;

/* ---- world ---- */

/* What could end a wait, other than a thread under the scheduler or a deadline. */
typedef enum {
    NOTHING,
    /* A new client of a socket that listens on this machine alone. Time does not wait for one. */
    A_CLIENT,
    /* A child process, the network, a timer's signal or native code, all in real time. */
    THE_WORLD
} explore_outlook;

explore_outlook explore_survey(void);

/* The kernel's letter for a thread's state, such as S for asleep, or 0 if it has gone. */
char explore_state_of(pid_t tid);

/* ---- warden ---- */

extern _Atomic pid_t explore_warden_tid;

void explore_start_warden(void);

/* Finds a way on for a run that has just become idle. */
void explore_settle(void);

#endif
