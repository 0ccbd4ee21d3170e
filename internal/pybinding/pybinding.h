/* The interface between the library and its Python package. It is private: the two ship together.
 *
 * The package loads the library with ctypes and hands it the interpreter's functions, and the
 * library answers with types whose methods are C functions. Only a C method is safe from
 * KeyboardInterrupt, which can land between any two lines of Python and there lose a lock.
 * Everything here is in CPython's stable ABI, so the build needs no Python and fits every one. */
#ifndef PYTHREAD_PYTHON_H
#define PYTHREAD_PYTHON_H

#include "../direct/quick.h"
#include "_cgo_export.h"

#include <stdlib.h>

typedef struct _object PyObject;

/* The names, with a space after each, whose addresses pythread_py_bind needs. */
const char *pythread_py_imports(void);

/* Fills module with the types and functions of _native.pyi. header_size is that of a bare
 * object. Returns 0, or -1 with a Python exception set. */
int pythread_py_bind(PyObject *module, void *const *addresses, size_t header_size);

/* ---- The interpreter ---- */

/* clang-format off */
#define PY_IMPORTS(FUNCTION, DATA)                                                                 \
    FUNCTION(int, PyArg_ParseTupleAndKeywords, PyObject *, PyObject *, const char *,               \
             const char *const *, ...)                                                             \
    FUNCTION(int, PyArg_ParseTuple, PyObject *, const char *, ...)                                 \
    FUNCTION(PyObject *, PyBool_FromLong, long)                                                    \
    FUNCTION(int, PyErr_CheckSignals, void)                                                        \
    FUNCTION(void, PyErr_Clear, void)                                                              \
    FUNCTION(int, PyErr_ExceptionMatches, PyObject *)                                              \
    FUNCTION(void, PyErr_Fetch, PyObject **, PyObject **, PyObject **)                             \
    FUNCTION(PyObject *, PyErr_NoMemory, void)                                                     \
    FUNCTION(PyObject *, PyErr_Occurred, void)                                                     \
    FUNCTION(void, PyErr_Restore, PyObject *, PyObject *, PyObject *)                              \
    FUNCTION(void, PyErr_SetString, PyObject *, const char *)                                      \
    FUNCTION(void, PyErr_WriteUnraisable, PyObject *)                                              \
    FUNCTION(void, PyEval_RestoreThread, void *)                                                   \
    FUNCTION(void *, PyEval_SaveThread, void)                                                      \
    FUNCTION(double, PyFloat_AsDouble, PyObject *)                                                 \
    FUNCTION(int, PyGILState_Ensure, void)                                                         \
    FUNCTION(void, PyGILState_Release, int)                                                        \
    FUNCTION(int, PyModule_AddFunctions, PyObject *, const void *)                                 \
    FUNCTION(intptr_t, PyNumber_AsSsize_t, PyObject *, PyObject *)                                 \
    FUNCTION(PyObject *, PyObject_Call, PyObject *, PyObject *, PyObject *)                        \
    FUNCTION(PyObject *, PyObject_CallMethodObjArgs, PyObject *, PyObject *, ...)                  \
    FUNCTION(PyObject *, PyObject_CallObject, PyObject *, PyObject *)                              \
    FUNCTION(PyObject *, PyObject_GetAttr, PyObject *, PyObject *)                                 \
    FUNCTION(int, PyObject_IsTrue, PyObject *)                                                     \
    FUNCTION(int, PyObject_SetAttrString, PyObject *, const char *, PyObject *)                    \
    FUNCTION(PyObject *, PyObject_Type, PyObject *)                                                \
    FUNCTION(PyObject *, PyType_FromSpec, const void *)                                            \
    FUNCTION(PyObject *, PyType_GenericNew, PyObject *, PyObject *, PyObject *)                    \
    FUNCTION(unsigned long, PyType_GetFlags, PyObject *)                                           \
    FUNCTION(void *, PyType_GetSlot, PyObject *, int)                                              \
    FUNCTION(PyObject *, PyUnicode_InternFromString, const char *)                                 \
    FUNCTION(PyObject *, Py_BuildValue, const char *, ...)                                         \
    FUNCTION(void, Py_DecRef, PyObject *)                                                          \
    FUNCTION(void, Py_IncRef, PyObject *)                                                          \
    DATA(PyObject *, PyExc_OverflowError)                                                          \
    DATA(PyObject *, PyExc_RecursionError)                                                         \
    DATA(PyObject *, PyExc_RuntimeError)                                                           \
    DATA(PyObject *, PyExc_SystemExit)                                                             \
    DATA(PyObject *, PyExc_TypeError)                                                              \
    DATA(PyObject *, PyExc_ValueError)                                                             \
    DATA(PyObject, _Py_NoneStruct)

/* The attributes that C looks up. */
#define PY_NAMES(NAME)                                                                             \
    NAME(__enter__) NAME(__exit__) NAME(_acquire_restore) NAME(_is_owned) NAME(_lock)              \
    NAME(_release_save) NAME(acquire) NAME(release)
/* clang-format on */

#define PY_FUNCTION_FIELD(result, name, ...) result (*name)(__VA_ARGS__);
#define PY_DATA_FIELD(type, name) type *name;
#define PY_NAME_FIELD(name) PyObject *name;

extern struct py_interpreter {
    PY_IMPORTS(PY_FUNCTION_FIELD, PY_DATA_FIELD)
    struct {
        PY_NAMES(PY_NAME_FIELD)
    } names;
    size_t header_size;
} py;

/* PyMethodDef. A table ends with a zeroed row. */
typedef struct {
    const char *name;
    void (*function)(void);
    int convention;
    const char *doc;
} py_method;

enum { PY_POSITIONAL = 1, PY_KEYWORDS = 3, PY_NO_ARGUMENTS = 4 };

/* The start of the docstring is where inspect.signature looks. */
#define PY_METHOD(name, parameters, function, convention, doc)                                     \
    { name, (void (*)(void))function, convention, name "($self, /" parameters ")\n--\n\n" doc }

/* ---- Objects ---- */

/* A wait in the shape of those in pythread_sync.h, and a call that takes only the object. */
typedef pythread_status (*py_attempt)(void *subject, long long timeout, int intr_flag);
typedef pythread_status (*py_step)(void *subject);

/* One of the types. Only name, methods and create are needed in every one. */
typedef struct py_kind {
    const char *name;
    const py_method *methods;
    PyObject *(*create)(PyObject *type, PyObject *args, PyObject *keywords);
    size_t size;  /* of the primitive; 0 if it lives in another object */
    int observed; /* an OBSERVED */
    py_step init, reinit, release;
    py_attempt acquire;
    const char *unheld; /* the complaint about a release without an acquire */
} py_kind;

/* What follows an object's header. */
typedef struct {
    const py_kind *kind;
    void *primitive; /* storage, or that of host */
    PyObject *host;
    uint64_t storage[];
} py_body;

static inline py_body *py_body_of(PyObject *self) {
    return (py_body *)((char *)self + py.header_size);
}

static inline void *py_primitive(PyObject *self) {
    return py_body_of(self)->primitive;
}

extern const py_kind py_lock, py_rlock, py_write_lock, py_read_lock;
extern const py_kind py_semaphore, py_event, py_barrier, py_condition;

PyObject *py_create(const py_kind *kind, PyObject *type);
int py_is(const py_kind *kind, PyObject *object);

/* Defines the create function of a kind whose constructor leaves its arguments to Python. */
#define PY_CREATE(kind)                                                                            \
    static PyObject *create_##kind(PyObject *type, PY_UNUSED(args), PY_UNUSED(keywords)) {         \
        return py_create(&py_##kind, type);                                                        \
    }
#define PY_UNUSED(name) __attribute__((unused)) PyObject *name

/* Methods and functions that are defined in one file and listed in another. */
PyObject *py_reinit(PyObject *self, PyObject *unused);
PyObject *py_reacquire(PyObject *module, PyObject *args);
PyObject *py_start_thread(PyObject *module, PyObject *args);

/* ---- Arguments and results ---- */

/* The arguments (n=1), which is clamped, and (timeout=None). Each returns 0, or -1 with an
 * exception set. */
int py_parse_count(PyObject *args, PyObject *keywords, const char *format, long long *n);
int py_parse_timeout(PyObject *args, PyObject *keywords, PyObject **seconds);

PyObject *py_none(void);

/* Sets the exception and returns NULL. */
PyObject *py_raise(PyObject **type, const char *message);

/* True for PYTHREAD_OK and False for PYTHREAD_TIMED_OUT. Anything else is an exception, which
 * for PYTHREAD_INTERRUPTED is set already. */
PyObject *py_outcome(pythread_status status);

/* An exception that is put aside while more Python code runs. The first one kept wins. */
typedef struct {
    PyObject *type, *value, *traceback;
} py_error;

void py_keep_error(py_error *error);

/* Raises the exception, if there is one, and returns whether there was. */
int py_raise_kept(py_error *error);

/* ---- Waits ----
 *
 * Each runs without the GIL, and lets Python's signal handlers run. PYTHREAD_INTERRUPTED means
 * that an exception is set. */

/* Rounds up to microseconds. Returns 0, or -1 with an exception set. */
int py_microseconds(double seconds, long long *timeout);

pythread_status py_wait(py_attempt attempt, void *subject, long long timeout);

/* For the timeouts of threading's Python classes: None is for ever, and 0 or less only tries.
 * As there, a caller that need not wait should not get here, and so accepts any timeout. */
pythread_status py_wait_seconds(py_attempt attempt, void *subject, PyObject *seconds);

/* The result of an acquire that had to wait. A signal that came meanwhile would raise as soon as
 * the call returned, before any try block, so its handler runs here and the acquire is undone. */
PyObject *py_acquired_late(PyObject *self, pythread_status status);

#endif
