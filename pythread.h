/* libpythread: CPython's thread layer. Locks, threads and thread-specific storage, with the
 * names, types and behaviour of CPython's own header.
 *
 *     PyThread_type_lock lock = PyThread_allocate_lock();
 *     PyThread_acquire_lock(lock, WAIT_LOCK);
 *     ...
 *     PyThread_release_lock(lock);
 *     PyThread_free_lock(lock);
 *
 * It is C99 and C++, needs no Python header, and may come before or after Python.h. */
#ifndef LIBPYTHREAD_PYTHREAD_H
#define LIBPYTHREAD_PYTHREAD_H

/* The first libc header fixes the feature macros, and a Python.h that follows needs its own. */
#if defined(__linux__) && !defined(_FEATURES_H) && defined(__has_include)
#if __has_include(<pyconfig.h>)
#include <pyconfig.h>
#endif
#endif

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

#define PYTHREAD_VERSION "1.1.0"

#ifdef __GNUC__
#define PYTHREAD_NORETURN __attribute__((__noreturn__))
#else
#define PYTHREAD_NORETURN
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The types that CPython's header defines too. Sharing its guard means that whichever comes
 * first defines them. */
#ifndef Py_PYTHREAD_H
#define Py_PYTHREAD_H

typedef void *PyThread_type_lock;

typedef enum PyLockStatus {
    PY_LOCK_FAILURE = 0, /* the timeout passed */
    PY_LOCK_ACQUIRED = 1,
    PY_LOCK_INTR = 2 /* a signal handler ran, and the caller asked to hear of it */
} PyLockStatus;

#define WAIT_LOCK 1
#define NOWAIT_LOCK 0
#define PY_TIMEOUT_T long long
#define PY_HAVE_THREAD_NATIVE_ID

typedef struct _Py_tss_t Py_tss_t;

/* The interpreter defines this one. It is here for a Python.h that comes after this header. */
struct _object *PyThread_GetInfo(void);

#elif defined(Py_LIMITED_API) && Py_LIMITED_API + 0 < 0x03070000
typedef struct _Py_tss_t Py_tss_t;
#endif /* Py_PYTHREAD_H */

/* A key to one pointer per thread. The fields are private. The limited API hides CPython's. */
#ifndef Py_tss_NEEDS_INIT
struct _Py_tss_t {
    int _is_initialized;
#ifdef _WIN32
    unsigned long _key;
#else
    unsigned int _key;
#endif
};
#endif

/* CPython's names only the first field, which C++ compilers warn of. */
#undef Py_tss_NEEDS_INIT
/* clang-format off */
#define Py_tss_NEEDS_INIT {0, 0}
/* clang-format on */

/* The longest timeout, in microseconds. A longer one is clamped. */
#ifndef PY_TIMEOUT_MAX
#ifdef _WIN32
#define PY_TIMEOUT_MAX (0xFFFFFFFELL * 1000)
#else
#define PY_TIMEOUT_MAX (LLONG_MAX / 1000)
#endif
#endif

#ifndef PYTHREAD_INVALID_THREAD_ID
#define PYTHREAD_INVALID_THREAD_ID ((unsigned long)-1)
#endif

/* CPython has these in an internal header, from 3.13. */
#if !defined(Py_INTERNAL_PYTHREAD_H) || PY_VERSION_HEX < 0x030D0000
typedef unsigned long long PyThread_ident_t;
typedef uintptr_t PyThread_handle_t;
#endif

/* ---- This library ---- */

/* PYTHREAD_VERSION and then the build: " (direct)" or " (hosted)". */
const char *pythread_version(void);

/* The lock policy in force: "adaptive", unless the environment variable PYTHREAD_POLICY said
 * "fifo" or "barging" when the library was loaded. */
const char *pythread_policy(void);

/* ---- Locks ----
 *
 * A lock has no owner: it is not reentrant, and any thread may release it. A waiter cannot
 * starve. Using a freed lock, or freeing one that a thread waits for, is illegal. */

/* Returns an unlocked lock, or NULL if memory ran out. */
PyThread_type_lock PyThread_allocate_lock(void);

/* Frees a lock, locked or not. NULL is ignored. */
void PyThread_free_lock(PyThread_type_lock lock);

/* Returns 1 with the lock held. With WAIT_LOCK it waits for as long as that takes, whatever signals
 * arrive; with NOWAIT_LOCK it returns 0 instead of waiting. NULL gives 0. */
int PyThread_acquire_lock(PyThread_type_lock lock, int waitflag);

/* Waits for ever if microseconds is below 0, only tries if it is 0, and else waits until that
 * much monotonic time has passed. A signal handler that runs while the thread sleeps ends the
 * wait with PY_LOCK_INTR if intr_flag is set; if not, the wait goes on to the same deadline.
 * So as not to miss a signal, a wait with intr_flag never spins. Windows never gives
 * PY_LOCK_INTR. NULL gives PY_LOCK_FAILURE. */
PyLockStatus PyThread_acquire_lock_timed(PyThread_type_lock lock, PY_TIMEOUT_T microseconds,
                                         int intr_flag);

/* Unlocks the lock, whichever thread locked it. Safe in a signal handler. The thread that gets the
 * lock may free it at once, even before this call returns. An unlocked lock, or NULL, is left as it
 * is. */
void PyThread_release_lock(PyThread_type_lock lock);

/* In the child of a fork, stores a new, unlocked lock in *lock. As in CPython, the old one is
 * not freed. Returns 0, or -1 with *lock unchanged. */
int _PyThread_at_fork_reinit(PyThread_type_lock *lock);

/* ---- Threads ---- */

/* Need not be called: the library is ready when it is loaded. */
void PyThread_init_thread(void);

/* Runs func(arg) on a new thread that cleans up after itself. Returns the ident that the thread
 * will see, or PYTHREAD_INVALID_THREAD_ID. */
unsigned long PyThread_start_new_thread(void (*func)(void *), void *arg);

/* Runs func(arg) on a new thread, stores its ident and its handle, and returns 0. Returns -1 if the
 * system has no thread to give, or if func, ident or handle is NULL. Give the handle, once, to
 * PyThread_join_thread or PyThread_detach_thread. */
int PyThread_start_joinable_thread(void (*func)(void *), void *arg, PyThread_ident_t *ident,
                                   PyThread_handle_t *handle);

/* Waits for the thread to end, and uses up its handle. Returns 0 or the system's error number. Like
 * pthread_join it is a cancellation point, and a cancelled caller runs its destructors. */
int PyThread_join_thread(PyThread_handle_t handle);

/* Lets the thread clean up after itself, and uses up its handle. Returns 0 or the system's error
 * number. */
int PyThread_detach_thread(PyThread_handle_t handle);

/* Ends the calling thread. With glibc this runs its cleanup handlers and C++ destructors, as
 * pthread_exit does, but does not abort the process if memory or descriptors have run out. */
PYTHREAD_NORETURN void PyThread_exit_thread(void);

/* Puts the calling thread to sleep for good. The process can still exit, and the thread can be
 * cancelled. */
PYTHREAD_NORETURN void PyThread_hang_thread(void);

/* A number for the calling thread, never 0. It may be reused after the thread has ended. */
unsigned long PyThread_get_thread_ident(void);

/* The same number as PyThread_get_thread_ident, in a type that is wide enough on every platform. */
PyThread_ident_t PyThread_get_thread_ident_ex(void);

/* The kernel's number for the calling thread, as top and gdb show it. */
unsigned long PyThread_get_thread_native_id(void);

/* The size that PyThread_set_stacksize last accepted, or 0 for the platform's default. */
size_t PyThread_get_stacksize(void);

/* Sets the stack size of threads started from now on, for the whole process, and returns 0. A size
 * of 0 is the platform's default. Returns -1, and changes nothing, for a size under 32 KiB or one
 * that the platform refuses. */
int PyThread_set_stacksize(size_t size);

/* ---- Thread-specific storage ----
 *
 *     static Py_tss_t key = Py_tss_NEEDS_INIT;
 *     PyThread_tss_create(&key);
 *     PyThread_tss_set(&key, value);
 *
 * A NULL key is treated as one that cannot be created. */

/* Returns a key that is not yet created, or NULL if memory ran out. */
Py_tss_t *PyThread_tss_alloc(void);

/* Deletes and frees a key from PyThread_tss_alloc. */
void PyThread_tss_free(Py_tss_t *key);

/* Returns 0, or -1 if the system has no key left. A created key stays as it is, and threads that
 * race to create one get the same. A new key reads NULL in every thread. */
int PyThread_tss_create(Py_tss_t *key);

/* Returns 1 if the key has been created and not deleted since, and else 0. */
int PyThread_tss_is_created(Py_tss_t *key);

/* Forgets every thread's value. The key may be created again. No thread may be using it. */
void PyThread_tss_delete(Py_tss_t *key);

/* Sets the calling thread's value and returns 0. Returns -1 if the key is not created or memory ran
 * out. Nothing frees the value when the thread ends. */
int PyThread_tss_set(Py_tss_t *key, void *value);

/* Returns the calling thread's value, or NULL if it has set none or the key is not created. */
void *PyThread_tss_get(Py_tss_t *key);

/* ---- The older keys, which CPython has deprecated ---- */

/* Returns a new key that reads NULL in every thread, or -1 if the system has none left. */
int PyThread_create_key(void);

/* Gives a key back. No thread may be using it. A negative key is ignored. */
void PyThread_delete_key(int key);

/* Sets the calling thread's value, in place of any earlier one. Returns 0 or -1. */
int PyThread_set_key_value(int key, void *value);

/* Returns the calling thread's value, or NULL if it has set none. */
void *PyThread_get_key_value(int key);

/* Sets the calling thread's value to NULL. */
void PyThread_delete_key_value(int key);

/* Does nothing, because keys survive a fork. */
void PyThread_ReInitTLS(void);

#ifdef __cplusplus
}
#endif

#endif
