/* The package's Semaphore, Event and Barrier. */
#include "pybinding.h"

/* ---- Semaphore ---- */

static PyObject *semaphore_setup(PyObject *self, PyObject *args) {
    long long value;
    int bounded;
    if (!py.PyArg_ParseTuple(args, "Lp", &value, &bounded))
        return NULL;
    return py_outcome(
        (bounded ? pythread_sem_init_bounded : pythread_sem_init)(py_primitive(self), value));
}

static PyObject *semaphore_acquire(PyObject *self, PyObject *args, PyObject *keywords) {
    static const char *const names[] = {"blocking", "timeout", NULL};
    int blocking = 1;
    PyObject *seconds = py._Py_NoneStruct;
    if (!py.PyArg_ParseTupleAndKeywords(args, keywords, "|pO:acquire", names, &blocking, &seconds))
        return NULL;
    if (!blocking && seconds != py._Py_NoneStruct)
        return py_raise(py.PyExc_ValueError, "can't specify timeout for non-blocking acquire");
    pythread_status status = pythread_sem_acquire(py_primitive(self), 0, 0);
    if (status != PYTHREAD_TIMED_OUT || !blocking)
        return py_outcome(status);
    status = py_wait_seconds(py_semaphore.acquire, py_primitive(self), seconds);
    return py_acquired_late(self, status);
}

static PyObject *semaphore_release(PyObject *self, PyObject *args, PyObject *keywords) {
    long long n;
    if (py_parse_count(args, keywords, "|O:release", &n) < 0)
        return NULL;
    pythread_status status = pythread_sem_release(py_primitive(self), n);
    if (status == PYTHREAD_ERR_INVALID)
        return py_raise(py.PyExc_ValueError, "n must be one or more");
    if (status == PYTHREAD_ERR_BOUND)
        return py_raise(py.PyExc_ValueError, "Semaphore released too many times");
    return status == PYTHREAD_OK ? py_none() : py_outcome(status);
}

/* By name, because threading's does so, and subclasses count on it. */
static PyObject *semaphore_exit(PyObject *self, PY_UNUSED(exception)) {
    PyObject *result = py.PyObject_CallMethodObjArgs(self, py.names.release, NULL);
    py.Py_DecRef(result);
    return result ? py_none() : NULL;
}

static PyObject *semaphore_permits(PyObject *self, PY_UNUSED(unused)) {
    return py.Py_BuildValue("L", pythread_sem_value(py_primitive(self)));
}

static pythread_status release_one(void *semaphore) {
    return pythread_sem_release(semaphore, 1);
}

static const py_method semaphore_methods[] = {
    PY_METHOD("acquire", ", blocking=True, timeout=None", semaphore_acquire, PY_KEYWORDS,
              "Take a permit, and return whether that succeeded."),
    PY_METHOD("__enter__", ", blocking=True, timeout=None", semaphore_acquire, PY_KEYWORDS,
              "Take a permit."),
    PY_METHOD("release", ", n=1", semaphore_release, PY_KEYWORDS, "Add n permits."),
    PY_METHOD("__exit__", ", *exception", semaphore_exit, PY_POSITIONAL, "Add a permit."),
    PY_METHOD("_setup", ", value, bounded", semaphore_setup, PY_POSITIONAL, ""),
    PY_METHOD("_permits", "", semaphore_permits, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(semaphore)

const py_kind py_semaphore = {
    .name = "pythread._native.Semaphore",
    .methods = semaphore_methods,
    .create = create_semaphore,
    .size = sizeof(pythread_sem),
    .observed = OBSERVED_SEMAPHORE,
    .acquire = (py_attempt)pythread_sem_acquire,
    .release = release_one,
};

/* ---- Event ---- */

static PyObject *event_set(PyObject *self, PY_UNUSED(unused)) {
    pythread_event_set(py_primitive(self));
    return py_none();
}

static PyObject *event_clear(PyObject *self, PY_UNUSED(unused)) {
    pythread_event_clear(py_primitive(self));
    return py_none();
}

static PyObject *event_is_set(PyObject *self, PY_UNUSED(unused)) {
    return py.PyBool_FromLong(pythread_event_is_set(py_primitive(self)));
}

/* The mark makes a set count even if a clear follows while a signal handler runs. */
struct event_wait {
    pythread_event *event;
    uint64_t mark;
};

static pythread_status await_event(void *subject, long long timeout, int intr_flag) {
    struct event_wait *wait = subject;
    return go_python_event_wait(wait->event, wait->mark, timeout, intr_flag);
}

static PyObject *event_wait(PyObject *self, PyObject *args, PyObject *keywords) {
    PyObject *seconds;
    if (py_parse_timeout(args, keywords, &seconds) < 0)
        return NULL;
    struct event_wait wait = {py_primitive(self), go_python_event_mark(py_primitive(self))};
    pythread_status status = await_event(&wait, 0, 0);
    return py_outcome(status == PYTHREAD_OK ? status
                                            : py_wait_seconds(await_event, &wait, seconds));
}

static const py_method event_methods[] = {
    PY_METHOD("set", "", event_set, PY_NO_ARGUMENTS, "Raise the flag, and wake every waiter."),
    PY_METHOD("clear", "", event_clear, PY_NO_ARGUMENTS, "Lower the flag."),
    PY_METHOD("is_set", "", event_is_set, PY_NO_ARGUMENTS, "Return the flag."),
    PY_METHOD("wait", ", timeout=None", event_wait, PY_KEYWORDS,
              "Wait for the flag. Return False if the timeout passed first."),
    PY_METHOD("_at_fork_reinit", "", py_reinit, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(event)

const py_kind py_event = {
    .name = "pythread._native.Event",
    .methods = event_methods,
    .create = create_event,
    .size = sizeof(pythread_event),
    .observed = OBSERVED_EVENT,
    .init = (py_step)pythread_event_init,
    .reinit = (py_step)pythread_event_reinit,
};

/* ---- Barrier ---- */

/* Only tells the core that there is an action. pass_barrier runs the real one. */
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
};

static pythread_status await_group(void *subject, long long timeout, int intr_flag) {
    struct barrier_wait *wait = subject;
    return go_python_barrier_await(wait->barrier, &wait->party, timeout, intr_flag);
}

/* Arriving and leaving may each wait for an action, which needs the GIL. */
static pythread_status pass_barrier(struct barrier_wait *wait, PyObject *seconds,
                                    PyObject *action) {
    if (!quick_paths_on())
        go_python_barrier_approach(wait->barrier);
    void *thread = py.PyEval_SaveThread();
    pythread_status status = go_python_barrier_arrive(wait->barrier, &wait->party);
    py.PyEval_RestoreThread(thread);

    if ((int)status == STEP_RUN_ACTION) {
        PyObject *result = py.PyObject_CallObject(action, NULL);
        status = go_python_barrier_finish(wait->barrier, &wait->party, !result);
        py.Py_DecRef(result);
        return result ? status : PYTHREAD_INTERRUPTED;
    }
    if ((int)status == STEP_PENDING)
        status = py_wait_seconds(await_group, wait, seconds);
    if (status != PYTHREAD_TIMED_OUT && status != PYTHREAD_INTERRUPTED)
        return status;

    thread = py.PyEval_SaveThread();
    pythread_status fate = go_python_barrier_leave(wait->barrier, &wait->party, status);
    py.PyEval_RestoreThread(thread);
    return status == PYTHREAD_INTERRUPTED ? status : fate;
}

static PyObject *barrier_wait(PyObject *self, PyObject *args) {
    PyObject *seconds, *action;
    if (!py.PyArg_ParseTuple(args, "OO", &seconds, &action))
        return NULL;
    struct barrier_wait *wait = calloc(1, sizeof *wait);
    if (!wait)
        return py.PyErr_NoMemory();
    wait->barrier = py_primitive(self);
    pythread_status status = pass_barrier(wait, seconds, action);
    int index = wait->party.index;
    free(wait);
    if (status == PYTHREAD_TIMED_OUT || status == PYTHREAD_BROKEN)
        return py_none();
    return status == PYTHREAD_OK ? py.Py_BuildValue("i", index) : py_outcome(status);
}

static PyObject *barrier_abort(PyObject *self, PY_UNUSED(unused)) {
    return py_outcome(pythread_barrier_abort(py_primitive(self)));
}

static PyObject *barrier_reset(PyObject *self, PY_UNUSED(unused)) {
    return py_outcome(pythread_barrier_reset(py_primitive(self)));
}

static PyObject *barrier_broken(PyObject *self, PY_UNUSED(unused)) {
    return py.PyBool_FromLong(pythread_barrier_broken(py_primitive(self)));
}

static PyObject *barrier_waiting(PyObject *self, PY_UNUSED(unused)) {
    return py.Py_BuildValue("i", pythread_barrier_waiting(py_primitive(self)));
}

static const py_method barrier_methods[] = {
    PY_METHOD("setup", ", parties, has_action", barrier_setup, PY_POSITIONAL, ""),
    PY_METHOD("wait", ", timeout, action", barrier_wait, PY_POSITIONAL, ""),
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
