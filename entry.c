/* The functions of pythread.h that have a part in C. entry.h says why any has. */
#include "entry.h"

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

void (*edge_interpreter_init)(void);

/* The interpreter's definition puts the GIL's condition variable on the monotonic clock. It
 * counts on its own lock and thread functions to call it, so ours do the same. */
static void init_interpreter(void) {
    if (edge_interpreter_init)
        edge_interpreter_init();
}

void PyThread_init_thread(void) {
    init_interpreter();
}

PyThread_type_lock PyThread_allocate_lock(void) {
    /* Forces a frame pointer, without which a leak report would skip the caller. */
    __asm__("" : : "r"(__builtin_frame_address(0)));
    init_interpreter();
    edge_lock *lock = malloc(sizeof *lock);
    if (lock && QUICK_PATHS_ON)
        *lock = (edge_lock){{0}};
    else if (lock)
        pythread_lock_init((pythread_lock *)lock);
    return lock;
}

void PyThread_free_lock(PyThread_type_lock lock) {
    if (!QUICK_PATHS_ON && lock)
        go_lock_destroyed(lock);
    free(lock);
}

int PyThread_acquire_lock(PyThread_type_lock lock, int waitflag) {
    return QUICK(acquire_lock, (lock, waitflag), lock, waitflag);
}

PyLockStatus PyThread_acquire_lock_timed(PyThread_type_lock lock, PY_TIMEOUT_T microseconds,
                                         int intr_flag) {
    return QUICK(acquire_lock_timed, (lock, microseconds, intr_flag, intr_flag), lock, microseconds,
                 intr_flag);
}

void PyThread_release_lock(PyThread_type_lock lock) {
    QUICK(lock_release, (lock), lock);
}

int _PyThread_at_fork_reinit(PyThread_type_lock *lock) {
    PyThread_type_lock fresh = lock ? PyThread_allocate_lock() : NULL;
    if (!fresh)
        return -1;
    *lock = fresh;
    return 0;
}

unsigned long PyThread_start_new_thread(void (*func)(void *), void *arg) {
    init_interpreter();
    return go_start_new_thread(func, arg);
}

int PyThread_start_joinable_thread(void (*func)(void *), void *arg, PyThread_ident_t *ident,
                                   PyThread_handle_t *handle) {
    init_interpreter();
    return go_start_joinable_thread(func, arg, ident, handle);
}

void PyThread_exit_thread(void) {
    native_exit_thread();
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
