/* The functions of pythread.h that have a part in C, for one of these reasons:
 *   - it runs user code, or its thread may end in it, and unwinding cannot pass a Go frame;
 *   - it returns a pointer, which cgo would have the runtime check;
 *   - libc does all the work.
 * Those that take and release a lock are in internal/direct. */
#include "_cgo_export.h"
#include "internal/cpython/cpython.h"
#include "internal/direct/quick.h"
#include "internal/osthread/native.h"
#include "internal/osthread/osthread.h"
#include "pythread_sync.h"

#include <stdlib.h>

/* CPython 3.13's header declares the constant as a variable. */
static const long long timeout_max = PY_TIMEOUT_MAX;
#undef PY_TIMEOUT_MAX
extern const long long PY_TIMEOUT_MAX __attribute__((alias("timeout_max")));

const char *pythread_version(void) {
#ifdef PYTHREAD_DIRECT
    return PYTHREAD_VERSION " (direct)";
#else
    return PYTHREAD_VERSION " (hosted)";
#endif
}

const char *pythread_policy(void) {
    return (const char *)(uintptr_t)go_policy();
}

void PyThread_init_thread(void) {
    cpython_init_thread();
}

PyThread_type_lock PyThread_allocate_lock(void) {
    /* Forces a frame pointer, without which a leak report would skip the caller. */
    __asm__("" : : "r"(__builtin_frame_address(0)));
    cpython_init_thread();
    bare_lock *lock = malloc(sizeof *lock);
    if (lock && quick_paths_on())
        *lock = (bare_lock){{0}};
    else if (lock)
        pythread_lock_init((pythread_lock *)lock);
    return lock;
}

void PyThread_free_lock(PyThread_type_lock lock) {
    if (!quick_paths_on() && lock)
        go_lock_destroyed(lock);
    free(lock);
}

int _PyThread_at_fork_reinit(PyThread_type_lock *lock) {
    PyThread_type_lock fresh = lock ? PyThread_allocate_lock() : NULL;
    if (!fresh)
        return -1;
    *lock = fresh;
    return 0;
}

unsigned long PyThread_start_new_thread(void (*func)(void *), void *arg) {
    cpython_init_thread();
    return go_start_new_thread(func, arg);
}

int PyThread_start_joinable_thread(void (*func)(void *), void *arg, PyThread_ident_t *ident,
                                   PyThread_handle_t *handle) {
    cpython_init_thread();
    return go_start_joinable_thread(func, arg, ident, handle);
}

int PyThread_join_thread(PyThread_handle_t handle) {
    return (int)osthread_join(handle);
}

void PyThread_exit_thread(void) {
    osthread_exit();
}

void PyThread_hang_thread(void) {
    for (;;)
        native_pause();
}

unsigned long PyThread_get_thread_ident(void) {
    return (unsigned long)native_ident();
}

PyThread_ident_t PyThread_get_thread_ident_ex(void) {
    return native_ident();
}

Py_tss_t *PyThread_tss_alloc(void) {
    return calloc(1, sizeof(Py_tss_t));
}

void PyThread_tss_free(Py_tss_t *key) {
    PyThread_tss_delete(key);
    free(key);
}

/* Without this, a key that was never created would reach whoever owns native key 0. */
static int usable(Py_tss_t *key) {
    return __builtin_expect(key && __atomic_load_n(&key->_is_initialized, __ATOMIC_ACQUIRE) > 0, 1);
}

int PyThread_tss_set(Py_tss_t *key, void *value) {
    return usable(key) ? native_key_set(key->_key, value) : -1;
}

void *PyThread_tss_get(Py_tss_t *key) {
    return usable(key) ? native_key_get(key->_key) : NULL;
}

int PyThread_set_key_value(int key, void *value) {
    return key < 0 ? -1 : native_key_set((unsigned long)key, value);
}

void *PyThread_get_key_value(int key) {
    return key < 0 ? NULL : native_key_get((unsigned long)key);
}

void PyThread_delete_key_value(int key) {
    PyThread_set_key_value(key, NULL);
}

/* Native keys survive a fork, so this is as empty as CPython's. */
void PyThread_ReInitTLS(void) {}
