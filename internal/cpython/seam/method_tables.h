/* How the interpreter lays out types and built-in methods, and passes their arguments. */
#ifndef PYTHREAD_METHOD_TABLES_H
#define PYTHREAD_METHOD_TABLES_H

#include "interpreter.h"

/* PyMethodDef */
struct method_definition {
    const char *name;
    void *function;
    int flags;
};

/* The calling conventions that take keywords, as values of its flags. */
enum { TUPLE_AND_DICT = 0x3, ARRAY_AND_NAMES = 0x82 };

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

/* A tuple's length. Its place is part of the stable ABI. */
static inline ssize_t size_of(const PyObject *tuple) {
    return *(ssize_t *)field_of(tuple, 0);
}

/* Whether a call of acquire passes anything. first to third are the words that follow self. */
static inline bool has_arguments(const struct method_definition *acquire, void *first, void *second,
                                 void *third) {
    if (acquire->flags == TUPLE_AND_DICT)
        return size_of(first) || second;
    return acquire->flags == ARRAY_AND_NAMES && (second || third);
}

/* For a call of acquire that has arguments: whether it is acquire(False), which cannot sleep. */
bool is_plain_try(const struct method_definition *acquire, void *first, void *second);

/* For a call of acquire that has succeeded: whether it was a try, or had a timeout. */
bool could_give_up(const struct method_definition *acquire, void *first, void *second, void *third);

#endif
