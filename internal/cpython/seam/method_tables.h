/* How the interpreter lays out types and built-in methods, and passes their arguments. */
#ifndef PYTHREAD_METHOD_TABLES_H
#define PYTHREAD_METHOD_TABLES_H

#include "interpreter.h"

/* Every calling convention of a method fits in this. */
typedef PyObject *method(PyObject *self, void *first, void *second, void *third);

/* The words that follow self. */
struct arguments {
    void *first, *second, *third;
};

/* PyMethodDef */
struct method_definition {
    const char *name;
    void *function;
    int flags;
};

/* The calling conventions of acquire, as values of its flags. */
enum { NO_ARGUMENTS = 0x4, TUPLE_AND_DICT = 0x3, ARRAY_AND_NAMES = 0x82 };

/* What follows the header of a PyTypeObject, as far as it is needed. */
struct type_slots {
    ssize_t item_count;
    const char *name;
    ssize_t size, item_size;
    void (*free)(PyObject *);
    void *others[32];
    void *new;
};

static inline struct type_slots *type_slots(PyObject *type) {
    return field_of(type, 0);
}

/* Returns a new reference, or NULL with no error set. */
PyObject *attribute_or_null(PyObject *owner, const char *name);

/* Whether an object is a type whose slots are where struct type_slots has them. */
bool is_plain_type(PyObject *type);

/* Returns the definition behind a type's method or a module's function, or NULL. */
struct method_definition *method_named(PyObject *owner, const char *name);

/* Returns the C function of that definition, or NULL. */
method *function_named(PyObject *owner, const char *name);

/* Puts a function that takes ARRAY_AND_NAMES behind a method that took TUPLE_AND_DICT. No object of
 * the type may exist, because a bound method keeps the convention that it was made with. */
bool redefine_with_array(PyObject *type, const char *name, method *function);

/* Passes a call by ARRAY_AND_NAMES on to a function that takes TUPLE_AND_DICT. */
PyObject *call_with_tuple(PyObject *self, void *values, void *count, void *names, method *function);

/* For a call of acquire that has succeeded: whether it was a try, or had a timeout. The convention
 * is the flags of its definition. */
bool could_give_up(int convention, struct arguments with);

#endif
