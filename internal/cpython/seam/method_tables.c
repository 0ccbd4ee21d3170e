//go:build direct && linux

#include "method_tables.h"

#include <string.h>

PyObject *attribute_or_null(PyObject *owner, const char *name) {
    PyObject *value = python.PyObject_GetAttrString(owner, name);
    if (!value)
        python.PyErr_Clear();
    return value;
}

bool is_plain_type(PyObject *type) {
    const void *float_new = type_slots(python.PyFloat_Type)->new;
    /* PyType_GetSlot refuses a static type up to 3.9, and those layouts are fixed by now. */
    enum { NEW_SLOT = 65, FIRST_MINOR_THAT_TELLS = 10 };
    void *(*get_slot)(PyObject *, int) = find_symbol("PyType_GetSlot");
    if (python.minor >= FIRST_MINOR_THAT_TELLS &&
        (!get_slot || get_slot(python.PyFloat_Type, NEW_SLOT) != float_new))
        return false;
    return type_of(type) == python.PyType_Type &&
           type_slots(python.PyFloat_Type)->size == (ssize_t)(python.header_size + sizeof(double));
}

/* What follows the header of a method descriptor. */
struct descriptor {
    void *type_and_names[3];
    struct method_definition *definition;
    void *caller; /* the interpreter's function for the definition's convention */
};

static struct descriptor *descriptor_of(PyObject *method) {
    return field_of(method, 0);
}

struct method_definition *method_named(PyObject *owner, const char *name) {
    PyObject *method = attribute_or_null(owner, name);
    struct method_definition *definition = NULL;
    if (method && type_of(method) == python.PyMethodDescr_Type)
        definition = descriptor_of(method)->definition;
    else if (method && type_of(method) == python.PyCFunction_Type)
        definition = *(void **)field_of(method, 0);
    python.Py_DecRef(method);
    bool checks_out = image_contains(&python.image, definition) &&
                      image_contains(&python.image, definition->name) &&
                      strcmp(definition->name, name) == 0;
    return checks_out ? definition : NULL;
}

method *function_named(PyObject *owner, const char *name) {
    struct method_definition *definition = method_named(owner, name);
    return definition ? definition->function : NULL;
}

/* Returns the descriptor of a type's method if that has the given convention, or NULL. The type
 * keeps it alive. */
static struct descriptor *descriptor_with(int convention, PyObject *type, const char *name) {
    struct method_definition *definition = method_named(type, name);
    PyObject *method = attribute_or_null(type, name);
    bool is_known =
        definition && definition->flags == convention &&
        type_of(method) == python.PyMethodDescr_Type &&
        (size_t)type_slots(type_of(method))->size == python.header_size + sizeof(struct descriptor);
    python.Py_DecRef(method);
    return is_known ? descriptor_of(method) : NULL;
}

bool redefine_with_array(PyObject *type, const char *name, method *function) {
    /* Two built-in methods show which caller goes with each convention. */
    struct descriptor *with_tuple = descriptor_with(TUPLE_AND_DICT, python.PyDict_Type, "update");
    struct descriptor *with_array = descriptor_with(ARRAY_AND_NAMES, python.PyList_Type, "sort");
    struct descriptor *method = descriptor_with(TUPLE_AND_DICT, type, name);
    if (!with_tuple || !with_array || !method || method->caller != with_tuple->caller ||
        !image_write(&python.image, &method->definition->function, (uintptr_t)function))
        return false;
    method->caller = with_array->caller;
    /* This write is to the same table, and takes in the padding after the flags. */
    return image_write(&python.image, &method->definition->flags, ARRAY_AND_NAMES);
}

static PyObject *tuple_of(PyObject **values, ssize_t count) {
    PyObject *tuple = python.PyTuple_New(count);
    for (ssize_t i = 0; tuple && i < count; i++) {
        python.Py_IncRef(values[i]);
        python.PyTuple_SetItem(tuple, i, values[i]);
    }
    return tuple;
}

static PyObject *dict_of(PyObject *names, PyObject **values) {
    PyObject *dict = python.PyDict_New();
    for (ssize_t i = 0; dict && i < python.PyTuple_Size(names); i++) {
        if (python.PyDict_SetItem(dict, python.PyTuple_GetItem(names, i), values[i])) {
            python.Py_DecRef(dict);
            return NULL;
        }
    }
    return dict;
}

PyObject *call_with_tuple(PyObject *self, void *values, void *count, void *names,
                          method *function) {
    PyObject *tuple = tuple_of(values, (ssize_t)count);
    PyObject *keywords =
        tuple && names ? dict_of(names, (PyObject **)values + (ssize_t)count) : NULL;
    PyObject *result = tuple && (keywords || !names) ? function(self, tuple, keywords, NULL) : NULL;
    python.Py_DecRef(tuple);
    python.Py_DecRef(keywords);
    return result;
}

/* Only a plain int or float is read, because any other could run the program's code. */
static bool is_number(PyObject *value, double number) {
    PyObject *type = type_of(value);
    if (type != python.PyLong_Type && type != python.PyFloat_Type)
        return false;
    bool same = python.PyFloat_AsDouble(value) == number;
    python.PyErr_Clear();
    return same;
}

struct limits {
    PyObject *blocking, *timeout;
};

static struct limits from_tuple(PyObject *tuple, PyObject *keywords) {
    ssize_t count = python.PyTuple_Size(tuple);
    struct limits given = {count > 0 ? python.PyTuple_GetItem(tuple, 0) : NULL,
                           count > 1 ? python.PyTuple_GetItem(tuple, 1) : NULL};
    if (keywords && !given.blocking)
        given.blocking = python.PyDict_GetItemString(keywords, "blocking");
    if (keywords && !given.timeout)
        given.timeout = python.PyDict_GetItemString(keywords, "timeout");
    return given;
}

static struct limits from_array(PyObject **values, ssize_t count, PyObject *names) {
    struct limits given = {count > 0 ? values[0] : NULL, count > 1 ? values[1] : NULL};
    for (ssize_t i = 0; names && i < python.PyTuple_Size(names); i++) {
        PyObject *name = python.PyTuple_GetItem(names, i);
        if (python.PyUnicode_CompareWithASCIIString(name, "timeout") == 0)
            given.timeout = values[count + i];
        else
            given.blocking = values[count + i];
    }
    return given;
}

bool could_give_up(int convention, struct arguments with) {
    struct limits given = {NULL, NULL};
    if (convention == TUPLE_AND_DICT)
        given = from_tuple(with.first, with.second);
    else if (convention == ARRAY_AND_NAMES)
        given = from_array(with.first, (ssize_t)with.second, with.third);
    bool blocks =
        !given.blocking || given.blocking == python._Py_TrueStruct || is_number(given.blocking, 1);
    return !blocks || (given.timeout && !is_number(given.timeout, -1));
}
