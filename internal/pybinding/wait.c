/* How the package's types wait: without the GIL, and open to Python's signal handlers. */
#include "pybinding.h"

int py_microseconds(double seconds, long long *timeout) {
    double exact = seconds * 1e6;
    if (exact > (double)PY_TIMEOUT_MAX || exact < -(double)PY_TIMEOUT_MAX) {
        py_raise(py.PyExc_OverflowError, "timeout value is too large");
        return -1;
    }
    *timeout = (long long)exact;
    *timeout += (double)*timeout < exact;
    return 0;
}

/* Handlers run before each sleep, because a signal that came earlier would not end it. */
pythread_status py_wait(py_attempt attempt, void *subject, long long timeout) {
    long long started = timeout > 0 ? go_python_now() : 0;
    pythread_status status = PYTHREAD_INTERRUPTED;
    while (status == PYTHREAD_INTERRUPTED && py.PyErr_CheckSignals() == 0) {
        long long left = timeout;
        if (timeout > 0) {
            long long spent = (go_python_now() - started) / 1000;
            left = spent < timeout ? timeout - spent : 0;
        }
        void *thread = py.PyEval_SaveThread();
        status = attempt(subject, left, 1);
        py.PyEval_RestoreThread(thread);
    }
    return status;
}

pythread_status py_wait_seconds(py_attempt attempt, void *subject, PyObject *seconds) {
    if (seconds == py._Py_NoneStruct)
        return py_wait(attempt, subject, PYTHREAD_FOREVER);
    double value = py.PyFloat_AsDouble(seconds);
    long long timeout = 0;
    if ((value == -1 && py.PyErr_Occurred()) || (value > 0 && py_microseconds(value, &timeout) < 0))
        return PYTHREAD_INTERRUPTED;
    return timeout ? py_wait(attempt, subject, timeout) : attempt(subject, 0, 0);
}

PyObject *py_acquired_late(PyObject *self, pythread_status status) {
    if (status == PYTHREAD_OK && py.PyErr_CheckSignals() < 0) {
        py_body_of(self)->kind->release(py_primitive(self));
        return NULL;
    }
    return py_outcome(status);
}
