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

struct method_definition *method_named(PyObject *owner, const char *name) {
    /* A method descriptor has its type and two names before its definition. */
    enum { IN_DESCRIPTOR = 3 * sizeof(void *), IN_FUNCTION = 0 };
    PyObject *method = attribute_or_null(owner, name);
    struct method_definition *definition = NULL;
    if (method && type_of(method) == python.PyMethodDescr_Type)
        definition = *(void **)field_of(method, IN_DESCRIPTOR);
    else if (method && type_of(method) == python.PyCFunction_Type)
        definition = *(void **)field_of(method, IN_FUNCTION);
    python.Py_DecRef(method);
    bool checks_out = image_contains(&python.image, definition) &&
                      image_contains(&python.image, definition->name) &&
                      strcmp(definition->name, name) == 0;
    return checks_out ? definition : NULL;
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

bool is_plain_try(const struct method_definition *acquire, void *first, void *second) {
    if (acquire->flags == TUPLE_AND_DICT)
        return size_of(first) && python.PyTuple_GetItem(first, 0) == python._Py_FalseStruct;
    return second && *(PyObject **)first == python._Py_FalseStruct;
}

bool could_give_up(const struct method_definition *acquire, void *first, void *second,
                   void *third) {
    struct limits given = {NULL, NULL};
    if (acquire->flags == TUPLE_AND_DICT)
        given = from_tuple(first, second);
    else if (acquire->flags == ARRAY_AND_NAMES)
        given = from_array(first, (ssize_t)second, third);
    bool blocks =
        !given.blocking || given.blocking == python._Py_TrueStruct || is_number(given.blocking, 1);
    return !blocks || (given.timeout && !is_number(given.timeout, -1));
}
