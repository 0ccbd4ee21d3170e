/* The part of the package's local that every access runs. _local.py has the rest. */
#include "pybinding.h"

/* ---- Key: a thread-specific key whose value is an object ----
 *
 * A thread's value holds a reference, so it cannot dangle whatever becomes of the thread. */

static PyObject *key_get(PyObject *self, PY_UNUSED(unused)) {
    PyObject *value = PyThread_tss_get(py_primitive(self));
    return value ? py_share(value) : py_none();
}

static PyObject *key_set(PyObject *self, PyObject *args) {
    Py_tss_t *key = py_primitive(self);
    PyObject *value = NULL, *old = PyThread_tss_get(key);
    if (!py.PyArg_ParseTuple(args, "|O", &value))
        return NULL;
    if (PyThread_tss_create(key) != 0 || PyThread_tss_set(key, value) != 0)
        return py_raise(py.PyExc_RuntimeError, "can't allocate thread-specific storage");
    py.Py_IncRef(value);
    py.Py_DecRef(old);
    return py_none();
}

static void key_clean_up(void *key) {
    py.Py_DecRef(PyThread_tss_get(key));
    PyThread_tss_delete(key);
}

static const py_method key_methods[] = {
    PY_METHOD("get", "", key_get, PY_NO_ARGUMENTS, ""),
    PY_METHOD("set", ", value", key_set, PY_TUPLE, ""),
    PY_METHOD("clear", "", key_set, PY_TUPLE, ""),
    {0},
};

PY_CREATE(key)

const py_kind py_key = {
    .name = "pythread._native.Key",
    .methods = key_methods,
    .create = create_key,
    .size = (sizeof(Py_tss_t) + 7) / 8 * 8,
    .clean_up = key_clean_up,
};

/* ---- Local: its primitive is that of a Key, whose value is the thread's token ---- */

struct local {
    PyObject *by_token; /* a dictionary with each thread's attributes */
    PyObject *move_in;  /* takes the instance, and returns the attributes of a thread without any */
    PyObject *plain_type; /* only compared: the class that has nothing to override an attribute */
};

static struct local *local_of(PyObject *self) {
    return (struct local *)py_body_of(self)->storage;
}

/* Returns a new reference, or NULL, with an exception set only if the search itself failed. */
static inline PyObject *look_up(PyObject *dictionary, PyObject *key) {
    PyObject *value;
    if (!py.PyDict_GetItemRef) /* a Python so old has a GIL, under which borrowing is safe */
        return py_share(py.PyDict_GetItemWithError(dictionary, key));
    py.PyDict_GetItemRef(dictionary, key, &value);
    return value;
}

/* Returns a borrowed reference, or NULL. Only the thread itself takes its attributes away, and a
 * token's hash cannot fail. */
static inline PyObject *find_attributes(PyObject *self) {
    PyObject *token = PyThread_tss_get(py_primitive(self));
    return token ? py.PyDict_GetItemWithError(local_of(self)->by_token, token) : NULL;
}

static PyObject *own_attributes(PyObject *self) {
    PyObject *attributes = find_attributes(self);
    return attributes ? py_share(attributes)
                      : py.PyObject_CallFunctionObjArgs(local_of(self)->move_in, self, NULL);
}

/* Returns -1 with an exception set, if the comparison raises. */
static int is_dict(PyObject *self, PyObject *name) {
    intptr_t length = py.PyUnicode_GetLength(name);
    if (length < 0)
        py.PyErr_Clear(); /* a direct call of __setattr__ can pass anything */
    else if (length != sizeof "__dict__" - 1)
        return 0;
    return py.PyObject_RichCompareBool(name, PY_NAME(self, __dict__), PY_EQUAL);
}

static PyObject *get_by_every_rule(PyObject *self, PyObject *name) {
    int wants_all = is_dict(self, name);
    PyObject *attributes = wants_all < 0 ? NULL : own_attributes(self);
    if (wants_all || !attributes)
        return attributes;
    PyObject *value = py._PyObject_GenericGetAttrWithDict(self, name, attributes, 0);
    py.Py_DecRef(attributes);
    return value;
}

static PyObject *get_attribute(PyObject *self, PyObject *name) {
    if (py_type_of(self) == local_of(self)->plain_type) {
        PyObject *attributes = find_attributes(self);
        PyObject *value = attributes ? look_up(attributes, name) : NULL;
        if (value || py.PyErr_Occurred())
            return value;
    }
    return get_by_every_rule(self, name);
}

static void refuse_dict(PyObject *self) {
    PyObject *name = py.PyObject_GetAttrString(py_type_of(self), "__name__");
    if (name)
        py.PyErr_Format(*py.PyExc_AttributeError, "%R object attribute '__dict__' is read-only",
                        name);
    py.Py_DecRef(name);
}

/* A value of NULL deletes. */
static int set_attribute(PyObject *self, PyObject *name, PyObject *value) {
    int wants_all = is_dict(self, name);
    if (wants_all > 0)
        refuse_dict(self);
    PyObject *attributes = wants_all ? NULL : own_attributes(self);
    if (!attributes)
        return -1;
    int result = py._PyObject_GenericSetAttrWithDict(self, name, value, attributes);
    py.Py_DecRef(attributes);
    return result;
}

/* Every cycle runs through a dictionary, which the collector can clear, so this type need not. */
static int traverse(PyObject *self, int (*visit)(PyObject *, void *), void *context) {
    PyObject *references[] = {local_of(self)->by_token, local_of(self)->move_in, py_type_of(self)};
    int stop = 0;
    for (size_t i = 0; i < sizeof references / sizeof *references && !stop; i++)
        stop = references[i] ? visit(references[i], context) : 0;
    return stop;
}

static PyObject *create_local(PyObject *type, PyObject *args, PY_UNUSED(keywords)) {
    PyObject *key, *by_token, *move_in, *plain_type;
    if (!py.PyArg_ParseTuple(args, "OOOO", &key, &by_token, &move_in, &plain_type))
        return NULL;
    PyObject *self = py_create_guest(&py_local, type, &py_key, key);
    if (self)
        *local_of(self) = (struct local){py_share(by_token), py_share(move_in), plain_type};
    return self;
}

static void local_clean_up(void *storage) {
    struct local *local = storage;
    py.Py_DecRef(local->by_token);
    py.Py_DecRef(local->move_in);
}

const py_kind py_local = {
    .name = "pythread._native.Local",
    .methods = (const py_method[]){{0}},
    .create = create_local,
    .slots = (const py_slot[]){{PY_SLOT_GETATTRO, get_attribute},
                               {PY_SLOT_SETATTRO, set_attribute},
                               {PY_SLOT_TRAVERSE, traverse},
                               {0}},
    .flags = PY_HAVE_GC,
    .uses_names = 1,
    .size = sizeof(struct local),
    .clean_up = local_clean_up,
};
