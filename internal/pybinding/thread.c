/* Python code on the library's threads. */
#include "pybinding.h"

/* In the starter's frame, which lasts until attached is set. */
struct launch {
    PyObject *function, *args, *keywords;
    pythread_event attached;
};

static void run(void *argument) {
    struct launch *launch = argument;
    int gil = py.PyGILState_Ensure();
    PyObject *function = launch->function, *args = launch->args, *keywords = launch->keywords;
    py.Py_IncRef(function);
    py.Py_IncRef(args);
    py.Py_IncRef(keywords);
    pythread_event_set(&launch->attached);

    PyObject *result = py.PyObject_Call(function, args, keywords);
    if (!result && py.PyErr_ExceptionMatches(*py.PyExc_SystemExit))
        py.PyErr_Clear();
    else if (!result)
        py.PyErr_WriteUnraisable(function);
    py.Py_DecRef(result);
    py.Py_DecRef(keywords);
    py.Py_DecRef(args);
    py.Py_DecRef(function);
    py.PyGILState_Release(gil);
}

/* Returns only when the interpreter knows of the thread: one that turned up after finalisation
 * would crash. */
PyObject *py_start_thread(PY_UNUSED(module), PyObject *args) {
    struct launch launch = {.attached = PYTHREAD_EVENT_INIT};
    if (!py.PyArg_ParseTuple(args, "OOO", &launch.function, &launch.args, &launch.keywords))
        return NULL;
    unsigned long ident = go_python_start_thread(run, &launch);
    if (ident == PYTHREAD_INVALID_THREAD_ID)
        return py_raise(py.PyExc_RuntimeError, "can't start new thread");
    void *thread = py.PyEval_SaveThread();
    pythread_event_wait(&launch.attached, PYTHREAD_FOREVER, 0);
    py.PyEval_RestoreThread(thread);
    return py.Py_BuildValue("k", ident);
}
