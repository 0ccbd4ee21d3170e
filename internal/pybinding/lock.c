/* The package's Lock and RLock, and the two sides of its RWLock. */
#include "pybinding.h"

static PyObject *acquire_within(PyObject *self, long long timeout) {
    py_body *body = py_body_of(self);
    pythread_status status = body->kind->acquire(body->primitive, 0, 0);
    if (status == PYTHREAD_TIMED_OUT && timeout != 0)
        return py_acquired_late(self, py_wait(body->kind->acquire, body->primitive, timeout));
    /* A writer that only tries its own lock again is refused as it would be by a Lock. */
    return py_outcome(status == PYTHREAD_ERR_DEADLOCK && !timeout ? PYTHREAD_TIMED_OUT : status);
}

static PyObject *acquire(PyObject *self, PyObject *args, PyObject *keywords) {
    static const char *const names[] = {"blocking", "timeout", NULL};
    int blocking = 1;
    double seconds = -1;
    if (!py.PyArg_ParseTupleAndKeywords(args, keywords, "|pd:acquire", names, &blocking, &seconds))
        return NULL;
    if (seconds == -1)
        return acquire_within(self, blocking ? PYTHREAD_FOREVER : 0);

    long long timeout;
    if (seconds != seconds)
        return py_raise(py.PyExc_ValueError, "Invalid value NaN (not a number)");
    if (py_microseconds(seconds, &timeout) < 0)
        return NULL;
    if (!blocking)
        return py_raise(py.PyExc_ValueError, "can't specify a timeout for a non-blocking call");
    if (seconds < 0)
        return py_raise(py.PyExc_ValueError, "timeout value must be a non-negative number");
    return acquire_within(self, timeout);
}

static PyObject *release(PyObject *self, PY_UNUSED(ignored)) {
    py_body *body = py_body_of(self);
    if (body->kind->release(body->primitive) != PYTHREAD_OK)
        return py_raise(py.PyExc_RuntimeError, body->kind->unheld);
    return py_none();
}

#define ACQUIRE_PARAMETERS ", blocking=True, timeout=-1"
#define LOCK_METHODS                                                                               \
    PY_METHOD("acquire", ACQUIRE_PARAMETERS, acquire, PY_KEYWORDS,                                 \
              "Take the lock, and return whether that succeeded. -1 waits for ever."),             \
        PY_METHOD("__enter__", ACQUIRE_PARAMETERS, acquire, PY_KEYWORDS, "Take the lock."),        \
        PY_METHOD("release", "", release, PY_NO_ARGUMENTS, "Undo one acquire."),                   \
        PY_METHOD("__exit__", ", *exception", release, PY_POSITIONAL, "Undo one acquire."),        \
        PY_METHOD("_at_fork_reinit", "", py_reinit, PY_NO_ARGUMENTS, "")

/* ---- Lock ---- */

static PyObject *lock_locked(PyObject *self, PY_UNUSED(unused)) {
    return py.PyBool_FromLong(pythread_lock_locked(py_primitive(self)));
}

static const py_method lock_methods[] = {
    LOCK_METHODS,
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
    return py.PyBool_FromLong(pythread_rlock_is_owned(py_primitive(self)));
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
        void *thread = py.PyEval_SaveThread();
        status = pythread_rlock_acquire_restore(py_primitive(self), count, PYTHREAD_FOREVER, 0);
        py.PyEval_RestoreThread(thread);
    }
    return status == PYTHREAD_OK ? py_none() : py_outcome(status);
}

static const py_method rlock_methods[] = {
    LOCK_METHODS,
    PY_METHOD("_is_owned", "", rlock_is_owned, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_holder", "", rlock_holder, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_release_save", "", rlock_release_save, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_acquire_restore", ", state", rlock_acquire_restore, PY_POSITIONAL, ""),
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

static const py_method rwlock_methods[] = {
    LOCK_METHODS,
    PY_METHOD("_holders", "", rwlock_holders, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(write_lock)

const py_kind py_write_lock = {
    .name = "pythread._native.WriteLock",
    .methods = rwlock_methods,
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
    if (!py_is(&py_write_lock, host))
        return py_raise(py.PyExc_TypeError, "a read lock is made from a write lock");
    PyObject *self = py_create(&py_read_lock, type);
    if (self) {
        py.Py_IncRef(host);
        py_body_of(self)->host = host;
        py_body_of(self)->primitive = py_primitive(host);
    }
    return self;
}

const py_kind py_read_lock = {
    .name = "pythread._native.ReadLock",
    .methods = rwlock_methods,
    .create = create_read_lock,
    .reinit = (py_step)pythread_rwlock_reinit,
    .acquire = (py_attempt)pythread_rwlock_acquire_read,
    .release = (py_step)pythread_rwlock_release_read,
    .unheld = "cannot release un-acquired read lock",
};
