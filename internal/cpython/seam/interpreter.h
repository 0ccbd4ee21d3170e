/* The interpreter that the library is beneath: its version, its image and a few of its functions.
 */
#ifndef PYTHREAD_INTERPRETER_H
#define PYTHREAD_INTERPRETER_H

#include "image.h"

#include <sys/types.h>

/* The minor versions of Python 3 whose insides this package was checked against. */
enum { OLDEST_MINOR = 8, NEWEST_MINOR = 15 };

typedef struct PyObject PyObject;

#define PYTHON_FUNCTIONS(X)                                                                        \
    X(int, Py_IsInitialized, (void))                                                               \
    X(void, Py_DecRef, (PyObject *))                                                               \
    X(PyObject *, PyObject_GetAttrString, (PyObject *, const char *))                              \
    X(PyObject *, PyObject_CallMethod, (PyObject *, const char *, const char *, ...))              \
    X(PyObject *, PyErr_Occurred, (void))                                                          \
    X(void, PyErr_Clear, (void))                                                                   \
    X(PyObject *, PyBool_FromLong, (long))                                                         \
    X(long, PyLong_AsLong, (PyObject *))                                                           \
    X(double, PyFloat_AsDouble, (PyObject *))                                                      \
    X(void, Py_IncRef, (PyObject *))                                                               \
    X(PyObject *, PyDict_New, (void))                                                              \
    X(int, PyDict_SetItem, (PyObject *, PyObject *, PyObject *))                                   \
    X(PyObject *, PyTuple_New, (ssize_t))                                                          \
    X(int, PyTuple_SetItem, (PyObject *, ssize_t, PyObject *))                                     \
    X(ssize_t, PyTuple_Size, (PyObject *))                                                         \
    X(PyObject *, PyTuple_GetItem, (PyObject *, ssize_t))                                          \
    X(PyObject *, PyDict_GetItemString, (PyObject *, const char *))                                \
    X(int, PyUnicode_CompareWithASCIIString, (PyObject *, const char *))                           \
    X(void *, PyThreadState_Get, (void))                                                           \
    X(void *, PyEval_SaveThread, (void))                                                           \
    X(void, PyEval_RestoreThread, (void *))

#define PYTHON_OBJECTS(X)                                                                          \
    X(_Py_TrueStruct)                                                                              \
    X(_Py_FalseStruct)                                                                             \
    X(PyType_Type)                                                                                 \
    X(PyDict_Type)                                                                                 \
    X(PyList_Type)                                                                                 \
    X(PyLong_Type)                                                                                 \
    X(PyFloat_Type)                                                                                \
    X(PyModule_Type)                                                                               \
    X(PyModuleDef_Type)                                                                            \
    X(PyMethodDescr_Type)                                                                          \
    X(PyCFunction_Type)

extern struct interpreter {
    struct image image;
    int major, minor;
    bool free_threaded;
    /* The size of what every object starts with. It ends in the object's type. */
    size_t header_size;
#define FUNCTION(result, name, parameters) result(*name) parameters;
#define OBJECT(name) PyObject *name;
    PYTHON_FUNCTIONS(FUNCTION)
    PYTHON_OBJECTS(OBJECT)
#undef FUNCTION
#undef OBJECT
} python;

/* Fills in `python`. Returns false if this process has no CPython. */
bool interpreter_find(void);

/* Whether the version is one of those above, and has all that `python` needs. */
bool interpreter_is_known(void);

/* A hook passes calls on to libc by name. That would lead back to the hook if the name stood for an
 * entry of the interpreter's PLT, as it does where an executable takes the function's address. */
bool are_outside_interpreter(const void *const *functions, size_t count);

/* Returns a symbol of the process, or NULL. */
void *find_symbol(const char *name);

/* Returns the place of a field, by its offset after the object's header. */
static inline void *field_of(const void *object, size_t offset) {
    return (char *)object + python.header_size + offset;
}

static inline PyObject *type_of(const void *object) {
    return ((PyObject **)field_of(object, 0))[-1];
}

#endif
