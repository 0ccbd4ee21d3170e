/* C99 and C++. Uses each type and macro of both headers, and prints what must agree with CPython.
 * The test chooses what is included, and in which order, with -include. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "line %d: %s\n", __LINE__, #condition);                                \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

#ifdef Py_PYTHREAD_H
static Py_tss_t key = Py_tss_NEEDS_INIT;

struct aligned_key {
    char before;
    Py_tss_t key;
};

static void print_shared_facts(void) {
    static const char zeros[sizeof key] = {0};
    printf("key: size %zu, align %zu, fields %zu+%zu %zu+%zu, zero %d\n", sizeof key,
           offsetof(struct aligned_key, key), offsetof(Py_tss_t, _is_initialized),
           sizeof key._is_initialized, offsetof(Py_tss_t, _key), sizeof key._key,
           memcmp(&key, zeros, sizeof key) == 0);
    printf("lock: size %zu, flags %d %d\n", sizeof(PyThread_type_lock), WAIT_LOCK, NOWAIT_LOCK);
    printf("status: size %zu, values %d %d %d\n", sizeof(PyLockStatus), PY_LOCK_FAILURE,
           PY_LOCK_ACQUIRED, PY_LOCK_INTR);
    printf("timeout: size %zu, max %lld\n", sizeof(PY_TIMEOUT_T), PY_TIMEOUT_MAX);
    printf("invalid thread: %lu\n", PYTHREAD_INVALID_THREAD_ID);
#ifdef PY_HAVE_THREAD_NATIVE_ID
    printf("has native ids\n");
#endif
}
#endif

#ifdef LIBPYTHREAD_PYTHREAD_H
static void release(void *lock) {
    PyThread_release_lock((PyThread_type_lock)lock);
#ifndef Py_PYTHON_H /* which deprecates it from 3.14 */
    PyThread_exit_thread();
#endif
}

static void use_pythread_h(void) {
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    PyThread_type_lock lock = PyThread_allocate_lock();
    CHECK(strncmp(pythread_version(), PYTHREAD_VERSION " ", sizeof PYTHREAD_VERSION) == 0);
    CHECK(PyThread_acquire_lock(lock, NOWAIT_LOCK));
    CHECK(PyThread_start_joinable_thread(release, lock, &ident, &handle) == 0);
    CHECK(PyThread_acquire_lock_timed(lock, 60 * 1000000LL, 0) == PY_LOCK_ACQUIRED);
    CHECK(PyThread_join_thread(handle) == 0);
    PyThread_free_lock(lock);

    CHECK(PyThread_tss_create(&key) == 0 && PyThread_tss_set(&key, &ident) == 0);
    CHECK(PyThread_tss_get(&key) == &ident);
}
#endif

#ifdef LIBPYTHREAD_PYTHREAD_SYNC_H
static int count(void *counter) {
    ++*(int *)counter;
    return 0;
}

static int actions;
static pythread_lock plain = PYTHREAD_LOCK_INIT;
static pythread_rlock reentrant = PYTHREAD_RLOCK_INIT;
static pythread_cond over_plain = PYTHREAD_COND_INIT(&plain);
static pythread_cond over_reentrant = PYTHREAD_COND_INIT_RLOCK(&reentrant);
static pythread_sem sem = PYTHREAD_SEM_INIT(PYTHREAD_SEM_VALUE_MAX);
static pythread_sem bounded = PYTHREAD_BOUNDED_SEM_INIT(2);
static pythread_event event = PYTHREAD_EVENT_INIT;
static pythread_barrier barrier = PYTHREAD_BARRIER_INIT(1, count, &actions);
static pythread_rwlock rwlock = PYTHREAD_RWLOCK_INIT;

static void use_pythread_sync_h(size_t number) {
    /* C++ refuses to narrow a variable inside braces. */
    pythread_barrier local_barrier = PYTHREAD_BARRIER_INIT(number, NULL, NULL);
    pythread_sem local_sem = PYTHREAD_BOUNDED_SEM_INIT(number);
    CHECK(pythread_barrier_parties(&local_barrier) == (int)number);
    CHECK(pythread_sem_value(&local_sem) == (long long)number);

    CHECK(pythread_lock_acquire(&plain, PYTHREAD_FOREVER, 0) == PYTHREAD_OK);
    CHECK(pythread_cond_wait(&over_plain, 0, 0) == PYTHREAD_TIMED_OUT);
    CHECK(pythread_rlock_acquire(&reentrant, 0, 0) == PYTHREAD_OK);
    CHECK(pythread_cond_notify_all(&over_reentrant) == PYTHREAD_OK);
    CHECK(pythread_sem_value(&sem) == PYTHREAD_SEM_VALUE_MAX);
    CHECK(pythread_sem_release(&bounded, 1) == PYTHREAD_ERR_BOUND);
    CHECK(pythread_event_is_set(&event) == 0);
    CHECK(pythread_barrier_wait(&barrier, NULL, 0, 0) == PYTHREAD_OK && actions == 1);
    CHECK(pythread_rwlock_acquire_read(&rwlock, 0, 0) == PYTHREAD_OK);
}
#endif

#ifdef Py_PYTHON_H
static void use_python_h(void) {
    PyObject *info;
    Py_InitializeEx(0);
    info = PyImport_ImportModule("threading");
    CHECK(info != NULL && PY_SSIZE_T_MAX > 0);
#if !defined(Py_LIMITED_API) || Py_LIMITED_API >= 0x03030000
    info = PyThread_GetInfo();
    CHECK(info != NULL && PyTuple_Size(info) == 3);
#endif
}
#endif

int main(void) {
#ifdef Py_PYTHREAD_H
    print_shared_facts();
#endif
#ifdef Py_PYTHON_H
    use_python_h();
#endif
#ifdef LIBPYTHREAD_PYTHREAD_H
    use_pythread_h();
#endif
#ifdef LIBPYTHREAD_PYTHREAD_SYNC_H
    use_pythread_sync_h(3);
#endif
    return 0;
}
