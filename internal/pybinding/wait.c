/* How the package's types wait: without the GIL, and open to Python's signal handlers. */
#include "pybinding.h"

int py_microseconds(double seconds, long long *timeout) {
    if (seconds != seconds) {
        py_raise(py.PyExc_ValueError, "Invalid value NaN (not a number)");
        return -1;
    }
    double exact = seconds * 1e6;
    if (exact > (double)PY_TIMEOUT_MAX || exact < -(double)PY_TIMEOUT_MAX) {
        py_raise(py.PyExc_OverflowError, "timeout value is too large");
        return -1;
    }
    *timeout = (long long)exact;
    *timeout += (double)*timeout < exact;
    return 0;
}

/* Before 3.15 the interpreter's own locks hang here. No program can count on that. */
int py_exit_refuses(long long timeout) {
    int may_wait = timeout != PYTHREAD_FOREVER && py.version < PY_EXIT_REFUSES_TIMED_WAITS_SINCE;
    if (may_wait || !py.Py_IsFinalizing())
        return 0;
    py_raise(py.PyExc_PythonFinalizationError, "cannot acquire lock at interpreter finalization");
    return 1;
}

pythread_status py_wait(py_attempt attempt, void *subject, long long timeout) {
    if (py_exit_refuses(timeout))
        return PY_RAISED;
    long long deadline = go_python_deadline_after(timeout);
    for (;;) {
        /* Handlers run before each sleep, because a signal that came earlier would not end it. */
        int among_green_threads = py_give_way();
        if (among_green_threads < 0 || py.PyErr_CheckSignals() < 0)
            return PY_RAISED;
        long long left = go_python_timeout_until(deadline);

        /* A sleep would stop all the green threads, so among those the wait only looks. */
        void *thread = py.PyEval_SaveThread();
        pythread_status status = attempt(subject, among_green_threads ? 0 : left, 1);
        py.PyEval_RestoreThread(thread);
        int looks_again = among_green_threads && status == PYTHREAD_TIMED_OUT && left != 0;
        if (status != PYTHREAD_INTERRUPTED && !looks_again)
            return status;
    }
}

pythread_status py_wait_seconds(py_attempt attempt, void *subject, PyObject *seconds) {
    if (seconds == py._Py_NoneStruct)
        return py_wait(attempt, subject, PYTHREAD_FOREVER);
    double value = py.PyFloat_AsDouble(seconds);
    if (value == -1 && py.PyErr_Occurred())
        return PY_RAISED;
    if (value <= 0 || (value != value && !py.refuses_nan))
        return attempt(subject, 0, 0);
    long long timeout;
    return py_microseconds(value, &timeout) < 0 ? PY_RAISED : py_wait(attempt, subject, timeout);
}

PyObject *py_acquired_late(PyObject *self, pythread_status status) {
    if (status == PYTHREAD_OK && py.PyErr_CheckSignals() < 0) {
        py_body_of(self)->kind->release(py_primitive(self));
        return NULL;
    }
    return py_outcome(status);
}

PyObject *py_monotonic(PY_UNUSED(module), PY_UNUSED(unused)) {
    return py.Py_BuildValue("d", (double)go_python_deadline_after(0) / 1e9);
}
