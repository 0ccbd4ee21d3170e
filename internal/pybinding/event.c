/* The package's Event. */
#include "pybinding.h"

static PyObject *event_set(PyObject *self, PY_UNUSED(unused)) {
    pythread_event_set(py_primitive(self));
    return py_none();
}

static PyObject *event_clear(PyObject *self, PY_UNUSED(unused)) {
    pythread_event_clear(py_primitive(self));
    return py_none();
}

static PyObject *event_is_set(PyObject *self, PY_UNUSED(unused)) {
    return py_bool(pythread_event_is_set(py_primitive(self)));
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

static PyObject *event_wait(PyObject *self, PY_ARGUMENTS) {
    PyObject *seconds;
    if (py_parse_timeout(&seconds, args, count, keywords) < 0)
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
    PY_METHOD("wait", ", timeout=None", event_wait, PY_ARRAY_AND_KEYWORDS,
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
