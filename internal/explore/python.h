/* The part of CPython's public API that this package calls. It is looked up by name in the running
 * interpreter, so the build needs no Python. */
#ifndef PYTHREAD_EXPLORE_PYTHON_H
#define PYTHREAD_EXPLORE_PYTHON_H

#include "explore.h"

/* clang-format off */
#define EXPLORE_IMPORTS(FUNCTION)                                                                  \
    FUNCTION(int, PyArg_ParseTuple, PyObject *, const char *, ...)                                 \
    FUNCTION(int, PyCode_Addr2Line, PyObject *, int)                                               \
    FUNCTION(void, PyErr_Clear, void)                                                              \
    FUNCTION(PyObject *, PyErr_GetRaisedException, void)                                           \
    FUNCTION(PyObject *, PyErr_NoMemory, void)                                                     \
    FUNCTION(void, PyErr_SetRaisedException, PyObject *)                                           \
    FUNCTION(void, PyEval_RestoreThread, void *)                                                   \
    FUNCTION(void *, PyEval_SaveThread, void)                                                      \
    FUNCTION(int, PyGILState_Ensure, void)                                                         \
    FUNCTION(long, PyLong_AsLong, PyObject *)                                                      \
    FUNCTION(int, PyModule_AddFunctions, PyObject *, const void *)                                 \
    FUNCTION(PyObject *, PyObject_CallMethod, PyObject *, const char *, const char *, ...)         \
    FUNCTION(int, PyUnstable_Code_GetExtra, PyObject *, ssize_t, void **)                          \
    FUNCTION(int, PyUnstable_Code_SetExtra, PyObject *, ssize_t, void *)                           \
    FUNCTION(ssize_t, PyUnstable_Eval_RequestCodeExtraIndex, void (*)(void *))                     \
    FUNCTION(PyObject *, Py_BuildValue, const char *, ...)                                         \
    FUNCTION(void, Py_DecRef, PyObject *)                                                          \
    FUNCTION(void, Py_IncRef, PyObject *)
/* clang-format on */

#define EXPLORE_FIELD(result, name, ...) result (*name)(__VA_ARGS__);

extern struct explore_python {
    EXPLORE_IMPORTS(EXPLORE_FIELD)
    /* PyThreadState_GetUnchecked, which had a private name in 3.12. */
    void *(*attached_thread)(void);
    /* The driver's module, sys.monitoring.DISABLE and None. */
    PyObject *driver, *disable, *none;
    /* Where a code object keeps what steps.c knows of it. */
    ssize_t code_slot;
} explore_python;

/* PyMethodDef. A table ends with a zeroed row. */
typedef struct {
    const char *name;
    void (*function)(void);
    int convention;
    const char *doc;
} explore_method;

enum { ARGUMENT_TUPLE = 1, ARGUMENT_ARRAY = 0x80 }; /* METH_VARARGS and METH_FASTCALL */

#define METHOD(name, convention)                                                                   \
    { #name, (void (*)(void))name, convention, NULL }

extern const explore_method explore_step_methods[];

#endif
