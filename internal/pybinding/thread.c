/* Python code on the library's threads. */
#include "pybinding.h"

/* In the starter's frame, which lasts until settled is set. */
struct launch {
    void *interpreter;
    PyObject *call;           /* the function, its arguments and its keywords */
    pythread_rwlock *running; /* or NULL. The thread reads it until the interpreter has let go */
    pythread_event settled;
    int attached;
};

static void call_and_report(PyObject *call) {
    PyObject *function = py.PyTuple_GetItem(call, 0);
    PyObject *result =
        py.PyObject_Call(function, py.PyTuple_GetItem(call, 1), py.PyTuple_GetItem(call, 2));
    if (!result && py.PyErr_ExceptionMatches(*py.PyExc_SystemExit))
        py.PyErr_Clear();
    else if (!result)
        py.PyErr_WriteUnraisable(function);
    py.Py_DecRef(result);
}

static void run(void *argument) {
    struct launch *launch = argument;
    void *thread = py.PyThreadState_New(launch->interpreter);
    if (!thread) {
        pythread_event_set(&launch->settled);
        return;
    }
    pythread_rwlock *running = launch->running;
    py.PyEval_RestoreThread(thread);
    PyObject *call = py_share(launch->call);
    launch->attached = 1;
    pythread_event_set(&launch->settled);

    call_and_report(call);
    py.Py_DecRef(call);
    py.PyThreadState_Clear(thread);
    py.PyThreadState_DeleteCurrent();
    if (running)
        pythread_rwlock_release_read(running);
}

/* Returns only when the interpreter knows of the thread: one that turned up after finalisation
 * would crash. */
PyObject *py_start_thread(PY_UNUSED(module), PyObject *args) {
    struct launch launch = {py.PyInterpreterState_Get(), .settled = PYTHREAD_EVENT_INIT};
    unsigned long long stack_size;
    PyObject *running;
    if (!py.PyArg_ParseTuple(args, "OKO", &launch.call, &stack_size, &running))
        return NULL;
    if (running != py._Py_NoneStruct) {
        if (py_require(&py_write_lock, running) < 0)
            return NULL;
        launch.running = py_primitive(running);
    }

    void *thread = py.PyEval_SaveThread();
    if (launch.running)
        pythread_rwlock_acquire_read(launch.running, PYTHREAD_FOREVER, 0);
    unsigned long ident = go_python_start_thread(run, &launch, stack_size);
    if (ident != PYTHREAD_INVALID_THREAD_ID)
        pythread_event_wait(&launch.settled, PYTHREAD_FOREVER, 0);
    if (launch.running && !launch.attached)
        pythread_rwlock_release_read(launch.running);
    py.PyEval_RestoreThread(thread);
    if (!launch.attached)
        return py_raise(py.PyExc_RuntimeError, "can't start new thread");
    return py.Py_BuildValue("k", ident);
}

PyObject *py_thread_state_dict(PY_UNUSED(module), PY_UNUSED(unused)) {
    PyObject *dictionary = py.PyThreadState_GetDict();
    return dictionary ? py_share(dictionary) : py.PyErr_NoMemory();
}
