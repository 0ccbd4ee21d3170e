/* The part of CPython's C API that the Python package uses. It is declared here, so that the build
 * needs no Python and one library fits every version. All of it is in the stable ABI, except the
 * names with a leading underscore. */
#ifndef PYTHREAD_CPYTHON_API_H
#define PYTHREAD_CPYTHON_API_H

#include <stddef.h>
#include <stdint.h>

typedef struct _object PyObject;

/* Each row has a name, and what to take in its place from a version that lacks it. */
/* clang-format off */
#define PY_IMPORTS(FUNCTION, DATA)                                                                 \
    FUNCTION(PyArg_ParseTuple, "", int, PyObject *, const char *, ...)                             \
    FUNCTION(PyDescr_NewMethod, "", PyObject *, PyObject *, const void *)                          \
    FUNCTION(PyDict_GetItemRef, "NULL", int, PyObject *, PyObject *, PyObject **)                  \
    FUNCTION(PyDict_GetItemString, "", PyObject *, PyObject *, const char *)                       \
    FUNCTION(PyDict_GetItemWithError, "", PyObject *, PyObject *, PyObject *)                      \
    FUNCTION(PyDict_SetItemString, "", int, PyObject *, const char *, PyObject *)                  \
    FUNCTION(PyErr_CheckSignals, "", int, void)                                                    \
    FUNCTION(PyErr_Clear, "", void, void)                                                          \
    FUNCTION(PyErr_ExceptionMatches, "", int, PyObject *)                                          \
    FUNCTION(PyErr_Fetch, "", void, PyObject **, PyObject **, PyObject **)                         \
    FUNCTION(PyErr_Format, "", PyObject *, PyObject *, const char *, ...)                          \
    FUNCTION(PyErr_NoMemory, "", PyObject *, void)                                                 \
    FUNCTION(PyErr_Occurred, "", PyObject *, void)                                                 \
    FUNCTION(PyErr_Restore, "", void, PyObject *, PyObject *, PyObject *)                          \
    FUNCTION(PyErr_SetString, "", void, PyObject *, const char *)                                  \
    FUNCTION(PyErr_WriteUnraisable, "", void, PyObject *)                                          \
    FUNCTION(PyEval_RestoreThread, "", void, void *)                                               \
    FUNCTION(PyEval_SaveThread, "", void *, void)                                                  \
    FUNCTION(PyFloat_AsDouble, "", double, PyObject *)                                             \
    FUNCTION(PyInterpreterState_Get, "", void *, void)                                             \
    FUNCTION(PyInterpreterState_GetDict, "", PyObject *, void *)                                   \
    FUNCTION(PyModule_AddFunctions, "", int, PyObject *, const void *)                             \
    FUNCTION(PyNumber_AsSsize_t, "", intptr_t, PyObject *, PyObject *)                             \
    FUNCTION(PyObject_Call, "", PyObject *, PyObject *, PyObject *, PyObject *)                    \
    FUNCTION(PyObject_CallFunctionObjArgs, "", PyObject *, PyObject *, ...)                        \
    FUNCTION(PyObject_CallMethod, "", PyObject *, PyObject *, const char *, const char *, ...)     \
    FUNCTION(PyObject_CallMethodObjArgs, "", PyObject *, PyObject *, PyObject *, ...)              \
    FUNCTION(PyObject_GC_UnTrack, "", void, PyObject *)                                            \
    FUNCTION(PyObject_GetAttr, "", PyObject *, PyObject *, PyObject *)                             \
    FUNCTION(PyObject_GetAttrString, "", PyObject *, PyObject *, const char *)                     \
    FUNCTION(PyObject_IsTrue, "", int, PyObject *)                                                 \
    FUNCTION(PyObject_RichCompareBool, "", int, PyObject *, PyObject *, int)                       \
    FUNCTION(PyObject_SetAttrString, "", int, PyObject *, const char *, PyObject *)                \
    FUNCTION(PyThreadState_Clear, "", void, void *)                                                \
    FUNCTION(PyThreadState_DeleteCurrent, "", void, void)                                          \
    FUNCTION(PyThreadState_GetDict, "", PyObject *, void)                                          \
    FUNCTION(PyThreadState_New, "", void *, void *)                                                \
    FUNCTION(PyTuple_GetItem, "", PyObject *, PyObject *, intptr_t)                                \
    FUNCTION(PyTuple_Size, "", intptr_t, PyObject *)                                               \
    FUNCTION(PyType_FromSpec, "", PyObject *, const void *)                                        \
    FUNCTION(PyType_GenericNew, "", PyObject *, PyObject *, PyObject *, PyObject *)                \
    FUNCTION(PyType_GetFlags, "", unsigned long, PyObject *)                                       \
    FUNCTION(PyType_GetSlot, "", void *, PyObject *, int)                                          \
    FUNCTION(PyType_IsSubtype, "", int, PyObject *, PyObject *)                                    \
    FUNCTION(PyUnicode_CompareWithASCIIString, "", int, PyObject *, const char *)                  \
    FUNCTION(PyUnicode_GetLength, "", intptr_t, PyObject *)                                        \
    FUNCTION(PyUnicode_InternFromString, "", PyObject *, const char *)                             \
    FUNCTION(Py_BuildValue, "", PyObject *, const char *, ...)                                     \
    FUNCTION(Py_DecRef, "", void, PyObject *)                                                      \
    FUNCTION(Py_IncRef, "", void, PyObject *)                                                      \
    FUNCTION(Py_IsFinalizing, "_Py_IsFinalizing", int, void)                                       \
    FUNCTION(_PyObject_GenericGetAttrWithDict, "", PyObject *, PyObject *, PyObject *, PyObject *, \
             int)                                                                                  \
    FUNCTION(_PyObject_GenericSetAttrWithDict, "", int, PyObject *, PyObject *, PyObject *,        \
             PyObject *)                                                                           \
    DATA(PyExc_AttributeError, "", PyObject *)                                                     \
    DATA(PyExc_OverflowError, "", PyObject *)                                                      \
    DATA(PyExc_PythonFinalizationError, "PyExc_RuntimeError", PyObject *)                          \
    DATA(PyExc_RecursionError, "", PyObject *)                                                     \
    DATA(PyExc_RuntimeError, "", PyObject *)                                                       \
    DATA(PyExc_SystemExit, "", PyObject *)                                                         \
    DATA(PyExc_TypeError, "", PyObject *)                                                          \
    DATA(PyExc_ValueError, "", PyObject *)                                                         \
    DATA(_Py_FalseStruct, "", PyObject)                                                            \
    DATA(_Py_NoneStruct, "", PyObject)                                                             \
    DATA(_Py_TrueStruct, "", PyObject)
/* clang-format on */

/* Py_TYPE, which changes no reference count and so is safe inside the collector. In every build,
 * the type is the last field of the header, whose size is object.__basicsize__. */
static inline PyObject *py_type_in_header(PyObject *object, size_t header_size) {
    return ((PyObject **)((char *)object + header_size))[-1];
}

/* PyMethodDef. A table ends with a zeroed row. */
typedef struct {
    const char *name;
    void (*function)(void);
    int convention;
    const char *doc;
} py_method;

/* METH_VARARGS, METH_NOARGS, METH_FASTCALL, and that with METH_KEYWORDS. */
enum { PY_TUPLE = 1, PY_NO_ARGUMENTS = 4, PY_ARRAY = 0x80, PY_ARRAY_AND_KEYWORDS = 0x82 };

/* PyType_Slot and PyType_Spec. A table of slots ends with a zeroed row. */
typedef struct {
    int number;
    const void *value;
} py_slot;

typedef struct {
    const char *name;
    int size, item_size;
    unsigned flags;
    const py_slot *slots;
} py_type_spec;

/* Py_tp_dealloc and so on. */
enum {
    PY_SLOT_DEALLOC = 52,
    PY_SLOT_GETATTRO = 58,
    PY_SLOT_METHODS = 64,
    PY_SLOT_NEW = 65,
    PY_SLOT_SETATTRO = 69,
    PY_SLOT_TRAVERSE = 71,
    PY_SLOT_FREE = 74
};

/* Py_TPFLAGS_HEAPTYPE and so on. Python 3.9 caches lookups only in a type with a version tag. */
enum {
    PY_HEAP_TYPE = 1 << 9,
    PY_BASE_TYPE = 1 << 10,
    PY_HAVE_GC = 1 << 14,
    PY_HAVE_VERSION_TAG = 1 << 18
};

/* Py_EQ */
enum { PY_EQUAL = 2 };

/* From this sys.hexversion on, None, True and False are immortal and need no counting. */
enum { PY_IMMORTAL_SINCE = 0x030c0000 };

/* From this one on, the exit refuses a wait for a lock even if it has a timeout. */
enum { PY_EXIT_REFUSES_TIMED_WAITS_SINCE = 0x030f0000 };

#endif
