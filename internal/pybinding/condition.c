/* The package's Condition. As threading's does, it reaches its lock through the attributes _lock,
 * _is_owned, _release_save and _acquire_restore, so any lock will do. */
#include "pybinding.h"

/* The arguments end at the first NULL. */
static PyObject *call_lock(PyObject *self, PyObject *name, PyObject *const args[3]) {
    PyObject *lock = py.PyObject_GetAttr(self, PY_NAME(self, _lock));
    if (!lock)
        return NULL;
    PyObject *result = py.PyObject_CallMethodObjArgs(lock, name, args[0], args[1], args[2], NULL);
    py.Py_DecRef(lock);
    return result;
}

static PyObject *enter(PyObject *self, PY_UNUSED(unused)) {
    return call_lock(self, PY_NAME(self, __enter__), (PyObject *[3]){NULL});
}

static PyObject *leave(PyObject *self, PyObject *const *args, intptr_t count) {
    PyObject *exception[3] = {NULL};
    if (count > 3)
        return py_raise(py.PyExc_TypeError, "__exit__() takes at most 3 arguments");
    for (intptr_t i = 0; i < count; i++)
        exception[i] = args[i];
    return call_lock(self, PY_NAME(self, __exit__), exception);
}

/* Returns 0, or -1 with an exception set. */
static int require_lock(PyObject *self, const char *complaint) {
    PyObject *answer = py.PyObject_CallMethodObjArgs(self, PY_NAME(self, _is_owned), NULL);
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

static PyObject *notify(PyObject *self, PY_ARGUMENTS) {
    long long n;
    return py_parse_count("notify", &n, args, count, keywords) < 0 ? NULL : wake(self, n);
}

static PyObject *notify_all(PyObject *self, PY_UNUSED(unused)) {
    return wake(self, LLONG_MAX);
}

/* On the heap, because the interpreter may end a daemon thread that is still in the line. */
struct wait {
    pythread_cond *cond;
    condition_wait progress;
    PyObject *seconds;
    PyObject *lock_state; /* from _release_save */
    py_error error;
};

static pythread_status await_notify(void *subject, long long timeout, int intr_flag) {
    struct wait *wait = subject;
    return go_python_cond_await(wait->cond, &wait->progress, timeout, intr_flag);
}

static pythread_status acquire_lock(PyObject *self, struct wait *wait) {
    PyObject *held = py.PyObject_CallMethodObjArgs(self, PY_NAME(self, _acquire_restore),
                                                   wait->lock_state, NULL);
    py.Py_DecRef(held);
    if (!held)
        py_keep_error(&wait->error);
    /* A signal that is still pending would raise as soon as this call had used up the notify. */
    return py.PyErr_CheckSignals() == 0 && held ? PYTHREAD_OK : PY_RAISED;
}

static pythread_status do_step(PyObject *self, struct wait *wait, int step) {
    switch (step) {
    case STEP_RELEASE_LOCK:
        wait->lock_state = py.PyObject_CallMethodObjArgs(self, PY_NAME(self, _release_save), NULL);
        return wait->lock_state ? PYTHREAD_OK : PY_RAISED;
    case STEP_PENDING:
        return py_wait_seconds(await_notify, wait, wait->seconds);
    case STEP_ACQUIRE_LOCK:
        return acquire_lock(self, wait);
    default:
        return PYTHREAD_OK;
    }
}

static PyObject *wait_for_notify(PyObject *self, PY_ARGUMENTS) {
    PyObject *seconds;
    if (py_parse_timeout(&seconds, args, count, keywords) < 0 ||
        require_lock(self, "cannot wait on un-acquired lock") < 0)
        return NULL;
    struct wait *wait = calloc(1, sizeof *wait);
    if (!wait)
        return py.PyErr_NoMemory();
    wait->cond = py_primitive(self);
    wait->seconds = seconds;

    int step = STEP_BEGIN;
    while (!is_result(step)) {
        pythread_status report = do_step(self, wait, step);
        if (report == PY_RAISED)
            py_keep_error(&wait->error);
        step = go_python_cond_advance(wait->cond, &wait->progress, step, report);
    }
    py.Py_DecRef(wait->lock_state);
    py_raise_kept(&wait->error);
    free(wait);
    return py_outcome(step);
}

/* _acquire_restore for a plain lock. If its acquire raises, it has not taken the lock, and the
 * exception is a signal handler's, unless the call was refused and would be again. */
PyObject *py_reacquire(PY_UNUSED(module), PyObject *args) {
    PyObject *acquire, *state, *held;
    if (!py.PyArg_ParseTuple(args, "OO", &acquire, &state))
        return NULL;
    py_error error = {0};
    int refused = 0;
    while (!refused && !(held = py.PyObject_CallFunctionObjArgs(acquire, NULL))) {
        refused = py.PyErr_ExceptionMatches(*py.PyExc_RecursionError) || py.Py_IsFinalizing();
        py_keep_error(&error);
    }
    py.Py_DecRef(held);
    return py_raise_kept(&error) ? NULL : py_none();
}

static PyObject *waiting(PyObject *self, PY_UNUSED(unused)) {
    return py.Py_BuildValue("i", pythread_cond_waiting(py_primitive(self)));
}

static const py_method methods[] = {
    PY_METHOD("__enter__", "", enter, PY_NO_ARGUMENTS, "Take the lock."),
    PY_METHOD("__exit__", ", *exception", leave, PY_ARRAY, "Release the lock."),
    PY_METHOD("wait", ", timeout=None", wait_for_notify, PY_ARRAY_AND_KEYWORDS,
              "Release the lock, wait for a notify, and take the lock again.\n\n"
              "Return False if the timeout passed first."),
    PY_METHOD("notify", ", n=1", notify, PY_ARRAY_AND_KEYWORDS,
              "Wake the n longest waiting threads."),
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
    .uses_names = 1,
    .size = sizeof(pythread_cond),
    .observed = OBSERVED_CONDITION,
    .init = (py_step)go_python_cond_init,
    .reinit = (py_step)pythread_cond_reinit,
};
