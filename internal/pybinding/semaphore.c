/* The package's Semaphore. */
#include "pybinding.h"

static PyObject *semaphore_setup(PyObject *self, PyObject *args) {
    long long value;
    int bounded;
    if (!py.PyArg_ParseTuple(args, "Lp", &value, &bounded))
        return NULL;
    return py_outcome(
        (bounded ? pythread_sem_init_bounded : pythread_sem_init)(py_primitive(self), value));
}

/* From now on acquire and release are those of another class, which is this object's host. */
static PyObject *semaphore_delegate(PyObject *self, PyObject *args) {
    PyObject *class;
    if (!py.PyArg_ParseTuple(args, "O", &class))
        return NULL;
    if (!py_body_of(self)->host)
        py_body_of(self)->host = py_share(class);
    return py_none();
}

static PyObject *semaphore_acquire(PyObject *self, PY_ARGUMENTS) {
    static const py_signature signature = {"acquire", {"blocking", "timeout"}};
    PyObject *given[2] = {py._Py_TrueStruct, py._Py_NoneStruct}, *delegate = py_body_of(self)->host;
    if (py_parse(&signature, given, args, count, keywords) < 0)
        return NULL;
    if (delegate)
        return py.PyObject_CallMethod(delegate, "acquire", "OOO", self, given[0], given[1]);
    int blocking = py.PyObject_IsTrue(given[0]);
    PyObject *seconds = given[1];
    if (blocking < 0)
        return NULL;
    if (!blocking && seconds != py._Py_NoneStruct)
        return py_raise(py.PyExc_ValueError, "can't specify timeout for non-blocking acquire");
    pythread_status status = pythread_sem_acquire(py_primitive(self), 0, 0);
    if (status != PYTHREAD_TIMED_OUT || !blocking)
        return py_outcome(status);
    status = py_wait_seconds(py_semaphore.acquire, py_primitive(self), seconds);
    return py_acquired_late(self, status);
}

static PyObject *semaphore_release(PyObject *self, PY_ARGUMENTS) {
    long long n;
    if (py_parse_count("release", &n, args, count, keywords) < 0)
        return NULL;
    if (py_body_of(self)->host)
        return py.PyObject_CallMethod(py_body_of(self)->host, "release", "OL", self, n);
    pythread_status status = pythread_sem_release(py_primitive(self), n);
    if (status == PYTHREAD_ERR_INVALID)
        return py_raise(py.PyExc_ValueError, "n must be one or more");
    if (status == PYTHREAD_ERR_BOUND)
        return py_raise(py.PyExc_ValueError, "Semaphore released too many times");
    return status == PYTHREAD_OK ? py_none() : py_outcome(status);
}

/* By name, because threading's does so, and subclasses count on it. */
static PyObject *semaphore_exit(PyObject *self, PY_UNUSED(exception)) {
    PyObject *result = py.PyObject_CallMethodObjArgs(self, PY_NAME(self, release), NULL);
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
    PY_METHOD("acquire", ", blocking=True, timeout=None", semaphore_acquire, PY_ARRAY_AND_KEYWORDS,
              "Take a permit, and return whether that succeeded."),
    PY_METHOD("__enter__", ", blocking=True, timeout=None", semaphore_acquire,
              PY_ARRAY_AND_KEYWORDS, "Take a permit."),
    PY_METHOD("release", ", n=1", semaphore_release, PY_ARRAY_AND_KEYWORDS, "Add n permits."),
    PY_METHOD("__exit__", ", *exception", semaphore_exit, PY_TUPLE, "Add a permit."),
    PY_METHOD("_setup", ", value, bounded", semaphore_setup, PY_TUPLE, ""),
    PY_METHOD("_delegate", ", cls", semaphore_delegate, PY_TUPLE, ""),
    PY_METHOD("_permits", "", semaphore_permits, PY_NO_ARGUMENTS, ""),
    {0},
};

PY_CREATE(semaphore)

const py_kind py_semaphore = {
    .name = "pythread._native.Semaphore",
    .methods = semaphore_methods,
    .create = create_semaphore,
    .uses_names = 1,
    .size = sizeof(pythread_sem),
    .observed = OBSERVED_SEMAPHORE,
    .acquire = (py_attempt)pythread_sem_acquire,
    .release = release_one,
};
