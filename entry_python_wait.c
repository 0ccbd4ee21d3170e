/* How the package's types wait: without the GIL, and open to Python's signal handlers. */
#include "pythread_python.h"

#include "internal/futex/futex.h"

/* Python runs signal handlers on its main thread alone, and a sleep there ends only for a signal
 * that lands on that thread while it sleeps. So that no Ctrl-C goes unheard (one just before the
 * sleep, one on another thread, _thread.interrupt_main), that thread looks for one this often. */
enum { LOOK_EVERY_NANOSECONDS = 200 * 1000 * 1000 };

static struct {
    unsigned long long ident;
    void *state;       /* its PyThreadState while it is in py_wait without the GIL, or NULL */
    int64_t next_look; /* 0 before the first sleep of a wait */
} main_thread;

/* This is under Go frames, so it only asks, and leaves the handler to py_wait. SIGINT is the one
 * signal about which the interpreter can be asked. */
static int64_t look_for_interrupt(void) {
    if (native_ident() != main_thread.ident || !main_thread.state)
        return INT64_MAX;
    int64_t now = edge_now(0, 0, 0, 0);
    if (now < main_thread.next_look)
        return main_thread.next_look;
    if (main_thread.next_look) {
        py.PyEval_RestoreThread(main_thread.state);
        int interrupted = py.PyOS_InterruptOccurred();
        if (interrupted)
            py.PyErr_SetInterrupt(); /* asking cleared it */
        py.PyEval_SaveThread();
        if (interrupted)
            return EDGE_ALARM;
    }
    return main_thread.next_look = now + LOOK_EVERY_NANOSECONDS;
}

PyObject *py_set_main_thread(PY_UNUSED(module), PyObject *args) {
    if (!py.PyArg_ParseTuple(args, "K", &main_thread.ident))
        return NULL;
    main_thread.state = NULL; /* a fork may have left that of the parent's */
    __atomic_store_n(&edge_lookout, look_for_interrupt, __ATOMIC_RELEASE);
    return py_none();
}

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

static pythread_status attempt_without_gil(py_attempt attempt, void *subject, long long timeout) {
    int is_main = native_ident() == main_thread.ident;
    if (is_main)
        go_python_skip_spinning();
    void *thread = py.PyEval_SaveThread();
    if (is_main) {
        main_thread.state = thread;
        main_thread.next_look = 0;
    }
    pythread_status status = attempt(subject, timeout, 1);
    if (is_main)
        main_thread.state = NULL;
    py.PyEval_RestoreThread(thread);
    return status;
}

pythread_status py_wait(py_attempt attempt, void *subject, long long timeout) {
    long long started = timeout > 0 ? go_python_now() : 0;
    for (long long left = timeout;;) {
        pythread_status status = attempt_without_gil(attempt, subject, left);
        if (status != PYTHREAD_INTERRUPTED || py.PyErr_CheckSignals() < 0)
            return status;
        if (timeout > 0) {
            long long spent = (go_python_now() - started) / 1000;
            left = spent < timeout ? timeout - spent : 0;
        }
    }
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
