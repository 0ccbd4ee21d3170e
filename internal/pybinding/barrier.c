/* The package's Barrier. */
#include "pybinding.h"

/* Only tells the core that there is an action. do_step runs the real one. */
static int action_in_python(__attribute__((unused)) void *argument) {
    return 0;
}

static PyObject *barrier_setup(PyObject *self, PyObject *args) {
    int parties, has_action;
    if (!py.PyArg_ParseTuple(args, "ip", &parties, &has_action))
        return NULL;
    return py_outcome(pythread_barrier_init(py_primitive(self), parties,
                                            has_action ? action_in_python : NULL, NULL));
}

/* On the heap, because the interpreter may end a daemon thread that is still in the group. */
struct barrier_wait {
    pythread_barrier *barrier;
    barrier_party party;
    PyObject *seconds, *action;
};

static pythread_status await_group(void *subject, long long timeout, int intr_flag) {
    struct barrier_wait *wait = subject;
    return go_python_barrier_await(wait->barrier, &wait->party, timeout, intr_flag);
}

static pythread_status do_step(struct barrier_wait *wait, int step) {
    if (step == STEP_PENDING)
        return py_wait_seconds(await_group, wait, wait->seconds);
    if (step == STEP_RUN_ACTION) {
        PyObject *result = py.PyObject_CallFunctionObjArgs(wait->action, NULL);
        py.Py_DecRef(result);
        return result ? PYTHREAD_OK : PY_RAISED;
    }
    if (!quick_paths_on())
        go_python_barrier_approach(wait->barrier);
    return PYTHREAD_OK;
}

/* Another thread's action needs the GIL. */
static int advance(struct barrier_wait *wait, int step, pythread_status report) {
    void *thread = go_python_barrier_may_await_action(step, report) ? py.PyEval_SaveThread() : NULL;
    step = go_python_barrier_advance(wait->barrier, &wait->party, step, report);
    if (thread)
        py.PyEval_RestoreThread(thread);
    return step;
}

static PyObject *barrier_wait(PyObject *self, PyObject *args) {
    PyObject *seconds, *action;
    if (!py.PyArg_ParseTuple(args, "OO", &seconds, &action))
        return NULL;
    if (go_python_barrier_acting(py_primitive(self)) && py_exit_refuses(PYTHREAD_FOREVER))
        return NULL;
    struct barrier_wait *wait = malloc(sizeof *wait);
    if (!wait)
        return py.PyErr_NoMemory();
    *wait = (struct barrier_wait){py_primitive(self), .seconds = seconds, .action = action};

    int step = STEP_BEGIN;
    while (!is_result(step))
        step = advance(wait, step, do_step(wait, step));
    int index = go_python_barrier_position(&wait->party);
    free(wait);
    if (step == PYTHREAD_TIMED_OUT || step == PYTHREAD_BROKEN)
        return py_none();
    return step == PYTHREAD_OK ? py.Py_BuildValue("i", index) : py_outcome(step);
}

static PyObject *barrier_abort(PyObject *self, PY_UNUSED(unused)) {
    return py_outcome(pythread_barrier_abort(py_primitive(self)));
}

static PyObject *barrier_reset(PyObject *self, PY_UNUSED(unused)) {
    return py_outcome(pythread_barrier_reset(py_primitive(self)));
}

static PyObject *barrier_broken(PyObject *self, PY_UNUSED(unused)) {
    return py_bool(pythread_barrier_broken(py_primitive(self)));
}

static PyObject *barrier_waiting(PyObject *self, PY_UNUSED(unused)) {
    return py.Py_BuildValue("i", pythread_barrier_waiting(py_primitive(self)));
}

static const py_method barrier_methods[] = {
    PY_METHOD("setup", ", parties, has_action", barrier_setup, PY_TUPLE, ""),
    PY_METHOD("wait", ", timeout, action", barrier_wait, PY_TUPLE, ""),
    PY_METHOD("abort", "", barrier_abort, PY_NO_ARGUMENTS, ""),
    PY_METHOD("reset", "", barrier_reset, PY_NO_ARGUMENTS, ""),
    PY_METHOD("broken", "", barrier_broken, PY_NO_ARGUMENTS, ""),
    PY_METHOD("waiting", "", barrier_waiting, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(barrier)

const py_kind py_barrier = {
    .name = "pythread._native.Barrier",
    .methods = barrier_methods,
    .create = create_barrier,
    .size = sizeof(pythread_barrier),
    .observed = OBSERVED_BARRIER,
};
