/* The package's Condition. As threading's does, it reaches its lock through the attributes _lock,
 * _is_owned, _release_save and _acquire_restore, so any lock will do. */
#include "pybinding.h"

/* The arguments end at the first NULL. */
static PyObject *call_lock(PyObject *self, PyObject *name, PyObject *const args[3]) {
    PyObject *lock = py.PyObject_GetAttr(self, py.names._lock);
    if (!lock)
        return NULL;
    PyObject *result = py.PyObject_CallMethodObjArgs(lock, name, args[0], args[1], args[2], NULL);
    py.Py_DecRef(lock);
    return result;
}

static PyObject *enter(PyObject *self, PY_UNUSED(unused)) {
    return call_lock(self, py.names.__enter__, (PyObject *[3]){NULL});
}

static PyObject *leave(PyObject *self, PyObject *args) {
    PyObject *exception[3] = {NULL};
    if (!py.PyArg_ParseTuple(args, "|OOO:__exit__", &exception[0], &exception[1], &exception[2]))
        return NULL;
    return call_lock(self, py.names.__exit__, exception);
}

/* Returns 0, or -1 with an exception set. */
static int require_lock(PyObject *self, const char *complaint) {
    PyObject *answer = py.PyObject_CallMethodObjArgs(self, py.names._is_owned, NULL);
    int owned = answer ? py.PyObject_IsTrue(answer) : -1;
    py.Py_DecRef(answer);
    if (owned == 0)
        py_raise(py.PyExc_RuntimeError, complaint);
    return owned > 0 ? 0 : -1;
}

static PyObject *wake(PyObject *self, long long n) {
    if (require_lock(self, "cannot notify on un-acquired lock") < 0)
        return NULL;
    if (n > 0)
        go_python_cond_wake(py_primitive(self), n);
    return py_none();
}

static PyObject *notify(PyObject *self, PyObject *args, PyObject *keywords) {
    long long n;
    return py_parse_count(args, keywords, "|O:notify", &n) < 0 ? NULL : wake(self, n);
}

static PyObject *notify_all(PyObject *self, PY_UNUSED(unused)) {
    return wake(self, LLONG_MAX);
}

/* On the heap, because the interpreter may end a daemon thread that is still in the line. */
struct place {
    pythread_cond *cond;
    condition_waiter waiter;
};

static pythread_status await_notify(void *subject, long long timeout, int intr_flag) {
    struct place *place = subject;
    return go_python_cond_await(place->cond, &place->waiter, timeout, intr_flag);
}

/* Returns whether a notify came. Whatever is raised, the lock is held again, and the line left. */
static int wait_in_line(PyObject *self, struct place *place, PyObject *seconds, py_error *error) {
    go_python_cond_enlist(place->cond, &place->waiter);
    PyObject *state = py.PyObject_CallMethodObjArgs(self, py.names._release_save, NULL);
    pythread_status status =
        state ? py_wait_seconds(await_notify, place, seconds) : PYTHREAD_INTERRUPTED;
    if (status == PYTHREAD_INTERRUPTED)
        py_keep_error(error);
    int notified = status == PYTHREAD_OK || !go_python_cond_withdraw(place->cond, &place->waiter);
    if (!state)
        return notified;

    PyObject *held = py.PyObject_CallMethodObjArgs(self, py.names._acquire_restore, state, NULL);
    if (!held)
        py_keep_error(error);
    /* A signal that is still pending would raise as soon as this call had used up the notify. */
    if (py.PyErr_CheckSignals() < 0)
        py_keep_error(error);
    py.Py_DecRef(held);
    py.Py_DecRef(state);
    return notified;
}

static PyObject *wait_for_notify(PyObject *self, PyObject *args, PyObject *keywords) {
    PyObject *seconds;
    if (py_parse_timeout(args, keywords, &seconds) < 0 ||
        require_lock(self, "cannot wait on un-acquired lock") < 0)
        return NULL;
    struct place *place = calloc(1, sizeof *place);
    if (!place)
        return py.PyErr_NoMemory();
    place->cond = py_primitive(self);
    py_error error = {0};
    int notified = wait_in_line(self, place, seconds, &error);
    free(place);
    if (!py_raise_kept(&error))
        return py.PyBool_FromLong(notified);
    if (notified)
        go_python_cond_wake(py_primitive(self), 1); /* this thread will not act on it */
    return NULL;
}

/* _acquire_restore for a plain lock, whose acquire raises only what a signal handler raised, and
 * then has not taken the lock. */
PyObject *py_reacquire(PY_UNUSED(module), PyObject *args) {
    PyObject *lock, *state, *held;
    if (!py.PyArg_ParseTuple(args, "OO", &lock, &state))
        return NULL;
    py_error error = {0};
    while (!(held = py.PyObject_CallMethodObjArgs(lock, py.names.acquire, NULL))) {
        if (py.PyErr_ExceptionMatches(*py.PyExc_RecursionError))
            break; /* the call itself was refused, and would be again */
        py_keep_error(&error);
    }
    py.Py_DecRef(held);
    return py_raise_kept(&error) || !held ? NULL : py_none();
}

static PyObject *waiting(PyObject *self, PY_UNUSED(unused)) {
    return py.Py_BuildValue("i", pythread_cond_waiting(py_primitive(self)));
}

static const py_method methods[] = {
    PY_METHOD("__enter__", "", enter, PY_NO_ARGUMENTS, "Take the lock."),
    PY_METHOD("__exit__", ", *exception", leave, PY_POSITIONAL, "Release the lock."),
    PY_METHOD("wait", ", timeout=None", wait_for_notify, PY_KEYWORDS,
              "Release the lock, wait for a notify, and take the lock again.\n\n"
              "Return False if the timeout passed first."),
    PY_METHOD("notify", ", n=1", notify, PY_KEYWORDS, "Wake the n longest waiting threads."),
    PY_METHOD("notify_all", "", notify_all, PY_NO_ARGUMENTS, "Wake every waiting thread."),
    PY_METHOD("_waiting", "", waiting, PY_NO_ARGUMENTS, ""),
    PY_METHOD("_forget_waiters", "", py_reinit, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(condition)

const py_kind py_condition = {
    .name = "pythread._native.Condition",
    .methods = methods,
    .create = create_condition,
    .size = sizeof(pythread_cond),
    .observed = OBSERVED_CONDITION,
    .init = (py_step)go_python_cond_init,
    .reinit = (py_step)pythread_cond_reinit,
};
