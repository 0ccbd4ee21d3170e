/* The package's Lock and RLock, and the two sides of its RWLock. */
#include "pybinding.h"

/* Goes on from a first attempt, which did not wait. */
static PyObject *acquire_after(PyObject *self, pythread_status status, long long timeout) {
    py_body *body = py_body_of(self);
    if (status == PYTHREAD_TIMED_OUT && timeout != 0)
        return py_acquired_late(self, py_wait(body->kind->acquire, body->primitive, timeout));
    /* A writer that only tries its own lock again is refused as it would be by a Lock. */
    return py_outcome(status == PYTHREAD_ERR_DEADLOCK && !timeout ? PYTHREAD_TIMED_OUT : status);
}

static PyObject *acquire_within(PyObject *self, long long timeout) {
    return acquire_after(self, py_body_of(self)->kind->acquire(py_primitive(self), 0, 0), timeout);
}

static PyObject *acquire_with_arguments(PyObject *self, PY_ARGUMENTS) {
    static const py_signature signature = {"acquire", {"blocking", "timeout"}};
    PyObject *given[2] = {NULL, NULL};
    if (py_parse(&signature, given, args, count, keywords) < 0)
        return NULL;
    int blocking = given[0] ? py.PyObject_IsTrue(given[0]) : 1;
    if (blocking < 0)
        return NULL;
    double seconds = given[1] ? py.PyFloat_AsDouble(given[1]) : -1;
    if (seconds == -1 && given[1] && py.PyErr_Occurred())
        return NULL;
    if (seconds == -1)
        return acquire_within(self, blocking ? PYTHREAD_FOREVER : 0);

    long long timeout;
    if (py_microseconds(seconds, &timeout) < 0)
        return NULL;
    if (!blocking)
        return py_raise(py.PyExc_ValueError, "can't specify a timeout for a non-blocking call");
    if (seconds < 0)
        return py_raise(py.PyExc_ValueError, "timeout value must be a non-negative number");
    return acquire_within(self, timeout);
}

static inline PyObject *released(PyObject *self, pythread_status status) {
    if (status == PYTHREAD_OK)
        return py_none();
    return py_raise(py.PyExc_RuntimeError, py_body_of(self)->kind->unheld);
}

/* Defines a kind's hot methods. They call the library by name, because a call through py_kind
 * would cost as much as the lock. release is not PY_NO_ARGUMENTS, for which the interpreter has no
 * quick way once the method is bound. */
#define DEFINE_LOCK_METHODS(kind, acquire_function, release_function)                              \
    static PyObject *kind##_acquire(PyObject *self, PY_ARGUMENTS) {                                \
        if (count || keywords)                                                                     \
            return acquire_with_arguments(self, args, count, keywords);                            \
        pythread_status status = acquire_function(py_primitive(self), 0, 0);                       \
        return status == PYTHREAD_OK ? py_bool(1) : acquire_after(self, status, PYTHREAD_FOREVER); \
    }                                                                                              \
    static PyObject *kind##_release(PyObject *self, PY_UNUSED(const *args), intptr_t count) {      \
        if (count)                                                                                 \
            return py_raise(py.PyExc_TypeError, "release() takes no arguments");                   \
        return released(self, release_function(py_primitive(self)));                               \
    }                                                                                              \
    static PyObject *kind##_exit(PyObject *self, PY_UNUSED(const *exception), intptr_t count) {    \
        (void)count;                                                                               \
        return released(self, release_function(py_primitive(self)));                               \
    }

#define ACQUIRE_PARAMETERS ", blocking=True, timeout=-1"
#define LOCK_METHODS(kind)                                                                         \
    PY_METHOD("acquire", ACQUIRE_PARAMETERS, kind##_acquire, PY_ARRAY_AND_KEYWORDS,                \
              "Take the lock, and return whether that succeeded. -1 waits for ever."),             \
        PY_METHOD("__enter__", ACQUIRE_PARAMETERS, kind##_acquire, PY_ARRAY_AND_KEYWORDS,          \
                  "Take the lock."),                                                               \
        PY_METHOD("release", "", kind##_release, PY_ARRAY, "Undo one acquire."),                   \
        PY_METHOD("__exit__", ", *exception", kind##_exit, PY_ARRAY, "Undo one acquire."),         \
        PY_METHOD("_at_fork_reinit", "", py_reinit, PY_NO_ARGUMENTS, "")

/* ---- Lock ---- */

static PyObject *lock_locked(PyObject *self, PY_UNUSED(unused)) {
    return py_bool(pythread_lock_locked(py_primitive(self)));
}

DEFINE_LOCK_METHODS(lock, pythread_lock_acquire, pythread_lock_release)

static const py_method lock_methods[] = {
    LOCK_METHODS(lock),
    PY_METHOD("locked", "", lock_locked, PY_NO_ARGUMENTS, "Return whether the lock is held."),
    {0},
};

PY_CREATE(lock)

const py_kind py_lock = {
    .name = "pythread._native.Lock",
    .methods = lock_methods,
    .create = create_lock,
    .size = sizeof(pythread_lock),
    .observed = OBSERVED_LOCK,
    .init = (py_step)pythread_lock_init,
    .reinit = (py_step)pythread_lock_reinit,
    .acquire = (py_attempt)pythread_lock_acquire,
    .release = (py_step)pythread_lock_release,
    .unheld = "release unlocked lock",
};

/* ---- RLock ---- */

static PyObject *rlock_is_owned(PyObject *self, PY_UNUSED(unused)) {
    return py_bool(pythread_rlock_is_owned(py_primitive(self)));
}

static PyObject *pair(uint64_t first, uint64_t second) {
    return py.Py_BuildValue("KK", (unsigned long long)first, (unsigned long long)second);
}

static PyObject *rlock_holder(PyObject *self, PY_UNUSED(unused)) {
    uint64_t owner, count;
    pythread_rlock_holder(py_primitive(self), &owner, &count);
    return pair(owner, count);
}

static PyObject *rlock_release_save(PyObject *self, PY_UNUSED(unused)) {
    uint64_t owner, count;
    pythread_rlock_holder(py_primitive(self), &owner, &count);
    PyObject *state = pair(count, owner); /* first, so that a MemoryError changes nothing */
    if (!state || pythread_rlock_release_save(py_primitive(self), &count) == PYTHREAD_OK)
        return state;
    py.Py_DecRef(state);
    return py_raise(py.PyExc_RuntimeError, py_rlock.unheld);
}

/* No signal ends this wait: the caller is about to leave a with block that releases the lock. */
static PyObject *rlock_acquire_restore(PyObject *self, PyObject *args) {
    unsigned long long count, owner;
    if (!py.PyArg_ParseTuple(args, "(KK):_acquire_restore", &count, &owner))
        return NULL;
    pythread_status status = pythread_rlock_acquire_restore(py_primitive(self), count, 0, 0);
    if (status == PYTHREAD_TIMED_OUT) {
        if (py_exit_refuses(PYTHREAD_FOREVER))
            return NULL;
        void *thread = py.PyEval_SaveThread();
        status = pythread_rlock_acquire_restore(py_primitive(self), count, PYTHREAD_FOREVER, 0);
        py.PyEval_RestoreThread(thread);
    }
    return status == PYTHREAD_OK ? py_none() : py_outcome(status);
}

DEFINE_LOCK_METHODS(rlock, pythread_rlock_acquire, pythread_rlock_release)

static const py_method rlock_methods[] = {
    LOCK_METHODS(rlock),
    PY_METHOD("_is_owned", "", rlock_is_owned, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_holder", "", rlock_holder, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_release_save", "", rlock_release_save, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_acquire_restore", ", state", rlock_acquire_restore, PY_TUPLE, ""),
    {0},
};

PY_CREATE(rlock)

const py_kind py_rlock = {
    .name = "pythread._native.RLock",
    .methods = rlock_methods,
    .create = create_rlock,
    .size = sizeof(pythread_rlock),
    .observed = OBSERVED_RLOCK,
    .init = (py_step)pythread_rlock_init,
    .reinit = (py_step)pythread_rlock_reinit,
    .acquire = (py_attempt)pythread_rlock_acquire,
    .release = (py_step)pythread_rlock_release,
    .unheld = "cannot release un-acquired lock",
};

/* ---- RWLock: the primitive lives in the write side, which the read side keeps alive ---- */

static PyObject *rwlock_holders(PyObject *self, PY_UNUSED(unused)) {
    uint64_t writer, readers;
    pythread_rwlock_holders(py_primitive(self), &writer, &readers);
    return pair(writer, readers);
}

DEFINE_LOCK_METHODS(write_lock, pythread_rwlock_acquire_write, pythread_rwlock_release_write)

static const py_method write_lock_methods[] = {
    LOCK_METHODS(write_lock),
    PY_METHOD("_holders", "", rwlock_holders, PY_NO_ARGUMENTS, ""),
    {0},
};

DEFINE_LOCK_METHODS(read_lock, pythread_rwlock_acquire_read, pythread_rwlock_release_read)

static const py_method read_lock_methods[] = {
    LOCK_METHODS(read_lock),
    PY_METHOD("_holders", "", rwlock_holders, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(write_lock)

const py_kind py_write_lock = {
    .name = "pythread._native.WriteLock",
    .methods = write_lock_methods,
    .create = create_write_lock,
    .size = sizeof(pythread_rwlock),
    .observed = OBSERVED_RWLOCK,
    .init = (py_step)pythread_rwlock_init,
    .reinit = (py_step)pythread_rwlock_reinit,
    .acquire = (py_attempt)pythread_rwlock_acquire_write,
    .release = (py_step)pythread_rwlock_release_write,
    .unheld = "cannot release un-acquired write lock",
};

static PyObject *create_read_lock(PyObject *type, PyObject *args, PY_UNUSED(keywords)) {
    PyObject *host;
    if (!py.PyArg_ParseTuple(args, "O:ReadLock", &host))
        return NULL;
    return py_create_guest(&py_read_lock, type, &py_write_lock, host);
}

const py_kind py_read_lock = {
    .name = "pythread._native.ReadLock",
    .methods = read_lock_methods,
    .create = create_read_lock,
    .reinit = (py_step)pythread_rwlock_reinit,
    .acquire = (py_attempt)pythread_rwlock_acquire_read,
    .release = (py_step)pythread_rwlock_release_read,
    .unheld = "cannot release un-acquired read lock",
};
