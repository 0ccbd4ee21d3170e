/* Binding to an interpreter, and what all of the package's types share. */
#include "pybinding.h"

#include <string.h>

struct py_interpreter py;

int py_parse_count(PyObject *args, PyObject *keywords, const char *format, long long *n) {
    static const char *const names[] = {"n", NULL};
    PyObject *given = NULL;
    if (!py.PyArg_ParseTupleAndKeywords(args, keywords, format, names, &given))
        return -1;
    *n = given ? py.PyNumber_AsSsize_t(given, NULL) : 1;
    return *n == -1 && py.PyErr_Occurred() ? -1 : 0;
}

int py_parse_timeout(PyObject *args, PyObject *keywords, PyObject **seconds) {
    static const char *const names[] = {"timeout", NULL};
    *seconds = py._Py_NoneStruct;
    return py.PyArg_ParseTupleAndKeywords(args, keywords, "|O:wait", names, seconds) ? 0 : -1;
}

PyObject *py_none(void) {
    py.Py_IncRef(py._Py_NoneStruct);
    return py._Py_NoneStruct;
}

PyObject *py_raise(PyObject **type, const char *message) {
    py.PyErr_SetString(*type, message);
    return NULL;
}

PyObject *py_outcome(pythread_status status) {
    switch (status) {
    case PYTHREAD_OK:
    case PYTHREAD_TIMED_OUT:
        return py.PyBool_FromLong(status == PYTHREAD_OK);
    case PYTHREAD_INTERRUPTED:
        return NULL;
    case PYTHREAD_ERR_OVERFLOW:
        return py_raise(py.PyExc_OverflowError, pythread_strerror(status));
    case PYTHREAD_ERR_INVALID:
        return py_raise(py.PyExc_ValueError, pythread_strerror(status));
    default:
        return py_raise(py.PyExc_RuntimeError, pythread_strerror(status));
    }
}

void py_keep_error(py_error *error) {
    if (error->type)
        py.PyErr_Clear();
    else
        py.PyErr_Fetch(&error->type, &error->value, &error->traceback);
}

int py_raise_kept(py_error *error) {
    if (error->type)
        py.PyErr_Restore(error->type, error->value, error->traceback);
    return error->type != NULL;
}

/* Py_tp_dealloc and so on, and Py_TPFLAGS_HEAPTYPE and so on. Python 3.9 needs the last. */
enum { SLOT_DEALLOC = 52, SLOT_METHODS = 64, SLOT_NEW = 65, SLOT_FREE = 74 };
enum { HEAP_TYPE = 1 << 9, BASE_TYPE = 1 << 10, HAVE_VERSION_TAG = 1 << 18 };

PyObject *py_create(const py_kind *kind, PyObject *type) {
    PyObject *self = py.PyType_GenericNew(type, NULL, NULL);
    if (!self)
        return NULL;
    py_body *body = py_body_of(self);
    body->kind = kind;
    body->primitive = body->storage;
    if (kind->init)
        kind->init(body->primitive);
    return self;
}

int py_is(const py_kind *kind, PyObject *object) {
    PyObject *type = py.PyObject_Type(object);
    int is = py.PyType_GetFlags(type) & HEAP_TYPE &&
             py.PyType_GetSlot(type, SLOT_NEW) == (void *)kind->create;
    py.Py_DecRef(type);
    return is;
}

static void destroy(PyObject *self) {
    py_body *body = py_body_of(self);
    if (!quick_paths_on() && body->kind && body->kind->size)
        go_python_destroyed(body->primitive, body->kind->observed);
    py.Py_DecRef(body->host);
    PyObject *type = py.PyObject_Type(self);
    ((void (*)(void *))py.PyType_GetSlot(type, SLOT_FREE))(self);
    py.Py_DecRef(type);
    py.Py_DecRef(type); /* the instance's own reference */
}

PyObject *py_reinit(PyObject *self, PY_UNUSED(unused)) {
    py_body_of(self)->kind->reinit(py_primitive(self));
    return py_none();
}

static int add_type(PyObject *module, const py_kind *kind) {
    const struct {
        int number;
        const void *value;
    } slots[] = {
        {SLOT_NEW, kind->create},
        {SLOT_DEALLOC, destroy},
        {SLOT_METHODS, kind->methods},
        {0, NULL},
    };
    const struct {
        const char *name;
        int size, item_size;
        unsigned flags;
        const void *slots;
    } spec = {kind->name, (int)(py.header_size + sizeof(py_body) + kind->size), 0,
              BASE_TYPE | HAVE_VERSION_TAG, slots};
    PyObject *type = py.PyType_FromSpec(&spec);
    int result = type ? py.PyObject_SetAttrString(module, strrchr(kind->name, '.') + 1, type) : -1;
    py.Py_DecRef(type);
    return result;
}

const char *pythread_py_imports(void) {
#define FUNCTION_NAME(result, name, ...) #name " "
#define DATA_NAME(type, name) #name " "
    return PY_IMPORTS(FUNCTION_NAME, DATA_NAME);
}

int pythread_py_bind(PyObject *module, void *const *addresses, size_t header_size) {
    static const py_kind *const kinds[] = {
        &py_lock,      &py_rlock, &py_write_lock, &py_read_lock,
        &py_semaphore, &py_event, &py_barrier,    &py_condition,
    };
    static const py_method functions[] = {
        PY_METHOD("reacquire", ", lock, state", py_reacquire, PY_POSITIONAL, ""),
        PY_METHOD("start_thread", ", function, args, kwargs", py_start_thread, PY_POSITIONAL, ""),
        {0},
    };

    memcpy(&py, addresses, offsetof(struct py_interpreter, names));
    py.header_size = header_size;
#define INTERN(name)                                                                               \
    if (!(py.names.name = py.PyUnicode_InternFromString(#name)))                                   \
        return -1;
    PY_NAMES(INTERN)

    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (add_type(module, kinds[i]) < 0)
            return -1;
    return py.PyModule_AddFunctions(module, functions);
}
