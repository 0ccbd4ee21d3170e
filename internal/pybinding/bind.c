/* Binding to an interpreter, and the life of an object. */
#include "pybinding.h"

#include <string.h>

struct py_runtime py;

static const py_kind *const kinds[] = {
    &py_lock,    &py_rlock,     &py_write_lock, &py_read_lock, &py_semaphore, &py_event,
    &py_barrier, &py_condition, &py_key,        &py_local,     NULL,
};

static const char *short_name(const py_kind *kind) {
    return strrchr(kind->name, '.') + 1;
}

PyObject *py_create(const py_kind *kind, PyObject *type) {
    PyObject *names = kind->uses_names ? py_names() : NULL;
    if (kind->uses_names && !names)
        return NULL;
    PyObject *self = py.PyType_GenericNew(type, NULL, NULL);
    if (!self) {
        py.Py_DecRef(names);
        return NULL;
    }
    py_body *body = py_body_of(self);
    *body = (py_body){.kind = kind, .primitive = body->storage, .names = names};
    if (kind->init)
        kind->init(body->primitive);
    return self;
}

int py_require(const py_kind *kind, PyObject *object) {
    PyObject *type = py_type_of(object);
    if (py.PyType_GetFlags(type) & PY_HEAP_TYPE &&
        py.PyType_GetSlot(type, PY_SLOT_NEW) == (void *)kind->create)
        return 0;
    py.PyErr_Format(*py.PyExc_TypeError, "expected a %s, not %R", short_name(kind), object);
    return -1;
}

PyObject *py_create_guest(const py_kind *kind, PyObject *type, const py_kind *host_kind,
                          PyObject *host) {
    PyObject *self = py_require(host_kind, host) == 0 ? py_create(kind, type) : NULL;
    if (self) {
        py_body_of(self)->host = py_share(host);
        py_body_of(self)->primitive = py_primitive(host);
    }
    return self;
}

static void destroy(PyObject *self) {
    py_body *body = py_body_of(self);
    const py_kind *kind = body->kind;
    if (kind && kind->flags & PY_HAVE_GC)
        py.PyObject_GC_UnTrack(self);
    if (kind && kind->clean_up)
        kind->clean_up(body->storage);
    else if (kind && kind->size && !quick_paths_on())
        go_python_destroyed(body->primitive, kind->observed);
    py.Py_DecRef(body->host);
    py.Py_DecRef(body->names);
    PyObject *type = py_type_of(self);
    ((void (*)(void *))py.PyType_GetSlot(type, PY_SLOT_FREE))(self);
    py.Py_DecRef(type); /* the instance's own reference */
}

PyObject *py_reinit(PyObject *self, PY_UNUSED(unused)) {
    py_body_of(self)->kind->reinit(py_primitive(self));
    return py_none();
}

/* Takes over the reference to value, which may be NULL with an exception set. */
static int hand_over(PyObject *owner, const char *name, PyObject *value) {
    int result = value ? py.PyObject_SetAttrString(owner, name, value) : -1;
    py.Py_DecRef(value);
    return result;
}

/* The interpreter calls a C method by its quickest way only on an instance of exactly the class
 * that has it. So this gives a subclass its base's methods as its own. */
static PyObject *adopt_methods(PyObject *module, PyObject *args) {
    PyObject *subclass;
    if (!py.PyArg_ParseTuple(args, "O", &subclass))
        return NULL;
    for (const py_kind *const *kind = kinds; *kind; kind++) {
        PyObject *base = py.PyObject_GetAttrString(module, short_name(*kind));
        if (!base)
            return NULL;
        int derives = py.PyType_IsSubtype(subclass, base);
        py.Py_DecRef(base);
        for (const py_method *method = (*kind)->methods; derives && method->name; method++)
            if (hand_over(subclass, method->name, py.PyDescr_NewMethod(subclass, method)) < 0)
                return NULL;
    }
    return py_share(subclass);
}

static PyObject *make_type(const py_kind *kind) {
    enum { COMMON_SLOTS = 3 };
    py_slot slots[COMMON_SLOTS + PY_MOST_SLOTS + 1] = {
        {PY_SLOT_NEW, kind->create},
        {PY_SLOT_DEALLOC, destroy},
        {PY_SLOT_METHODS, kind->methods},
    };
    for (int i = 0; kind->slots && kind->slots[i].number; i++)
        slots[COMMON_SLOTS + i] = kind->slots[i];
    return py.PyType_FromSpec(&(py_type_spec){
        .name = kind->name,
        .size = (int)(py.header_size + sizeof(py_body) + kind->size),
        .flags = PY_BASE_TYPE | PY_HAVE_VERSION_TAG | kind->flags,
        .slots = slots,
    });
}

const char *pythread_py_imports(void) {
#define LINE(name, otherwise, ...) #name " " otherwise "\n"
    return PY_IMPORTS(LINE, LINE);
}

int pythread_py_bind(PyObject *module, void *const *addresses, size_t header_size, int version,
                     int refuses_nan) {
    static const py_method functions[] = {
        PY_METHOD("adopt_methods", ", subclass", adopt_methods, PY_TUPLE, ""),
        PY_METHOD("monotonic", "", py_monotonic, PY_NO_ARGUMENTS, ""),
        PY_METHOD("reacquire", ", acquire, state", py_reacquire, PY_TUPLE, ""),
        PY_METHOD("set_give_way", ", function", py_set_give_way, PY_TUPLE, ""),
        PY_METHOD("start_thread", ", call, stack_size, running", py_start_thread, PY_TUPLE, ""),
        PY_METHOD("thread_state_dict", "", py_thread_state_dict, PY_NO_ARGUMENTS, ""),
        {0},
    };

    /* Every interpreter brings the same, and others may be reading it by now. */
    struct py_runtime given = {
        .header_size = header_size, .version = version, .refuses_nan = refuses_nan};
    memcpy(&given, addresses, offsetof(struct py_runtime, header_size));
    if (memcmp(&py, &given, sizeof py) != 0)
        py = given;

    PyObject *names = py_names();
    if (!names)
        return -1;
    py.Py_DecRef(names);
    for (const py_kind *const *kind = kinds; *kind; kind++)
        if (hand_over(module, short_name(*kind), make_type(*kind)) < 0)
            return -1;
    return py.PyModule_AddFunctions(module, functions);
}
