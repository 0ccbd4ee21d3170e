//go:build direct && linux

/* Checks what lock_shortcuts.h relies on, and puts the shortcuts in the methods' tables.
 *
 * Up to 3.14, acquire takes its arguments in a tuple, and a call spends most of its time on
 * building and parsing that. The shortcut takes an array, as 3.15 does, and leaves the tuple to the
 * calls that go on to the stock function. */
#include "lock_shortcuts.h"

#include <string.h>

enum { FIRST_MINOR_WITH_MUTEXES = 13 };

bool built_on_mutex[2];

static method *stock_acquire[2], *stock_locked;

static inline PyObject *acquire_on_mutex(int kind, PyObject *lock, struct arguments with) {
    PyObject *answer = answer_at_once(kind, lock, with);
    return answer ? answer
                  : call_with_tuple(lock, with.first, with.second, with.third, stock_acquire[kind]);
}

static PyObject *acquire_lock(PyObject *lock, void *values, void *count, void *names) {
    return acquire_on_mutex(KIND_LOCK, lock, (struct arguments){values, count, names});
}

static PyObject *acquire_rlock(PyObject *lock, void *values, void *count, void *names) {
    return acquire_on_mutex(KIND_RLOCK, lock, (struct arguments){values, count, names});
}

/* A Lock that is built on a PyThread_type_lock has a shortcut only for a try that fails. */
static PyObject *acquire_older_lock(PyObject *lock, void *values, void *count, void *names) {
    if (is_plain_try((struct arguments){values, count, names})) {
        PyObject *locked = stock_locked(lock, NULL, NULL, NULL);
        python.Py_DecRef(locked);
        if (locked == python._Py_TrueStruct)
            return python.PyBool_FromLong(false);
    }
    return call_with_tuple(lock, values, count, names, stock_acquire[KIND_LOCK]);
}

static bool call_succeeds(PyObject *lock, const char *name) {
    PyObject *result = python.PyObject_CallMethod(lock, name, NULL);
    python.Py_DecRef(result);
    return result;
}

/* Whether the fields of a new lock are zeros, are after an acquire as a shortcut would leave them,
 * and are zeros again after a release. */
static bool passes_trial(PyObject *module, const char *maker, size_t size) {
    static struct lock_fields zeros, held; /* static, so that their padding is zeros too */
    held.mutex = MUTEX_LOCKED;
    held.owner = native_ident();
    PyObject *lock = python.PyObject_CallMethod(module, maker, NULL);
    const void *fields = lock ? field_of(lock, 0) : NULL;
    bool passes = lock && memcmp(fields, &zeros, size) == 0 && call_succeeds(lock, "acquire") &&
                  memcmp(fields, &held, size) == 0 && call_succeeds(lock, "release") &&
                  memcmp(fields, &zeros, size) == 0;
    python.Py_DecRef(lock);
    python.PyErr_Clear();
    return passes;
}

/* Every name of the function gets the shortcut, because bound methods compare by function. Returns
 * whether all of them now take an array or nothing. */
static bool put_in_place(int kind, PyObject *type, method *shortcut) {
    static const char *const names[] = {"acquire", "acquire_lock", "__enter__"};
    stock_acquire[kind] = function_named(type, "acquire");
    for (size_t i = 0; i < COUNT(names); i++) {
        struct method_definition *definition = method_named(type, names[i]);
        if (!definition || definition->flags == ARRAY_AND_NAMES ||
            definition->flags == NO_ARGUMENTS)
            continue;
        if (definition->function != stock_acquire[kind] ||
            !redefine_with_array(type, names[i], shortcut))
            return false;
    }
    return true;
}

static bool shorten(int kind, PyObject *module, PyObject *type) {
    if (!type || !is_plain_type(type))
        return false;
    bool is_lock = kind == KIND_LOCK;
    size_t size = is_lock ? offsetof(struct lock_fields, owner) : sizeof(struct lock_fields);
    if (python.minor >= FIRST_MINOR_WITH_MUTEXES &&
        (size_t)type_slots(type)->size == python.header_size + size) {
        built_on_mutex[kind] = passes_trial(module, is_lock ? "allocate_lock" : "RLock", size) &&
                               put_in_place(kind, type, is_lock ? acquire_lock : acquire_rlock);
        return built_on_mutex[kind];
    }
    if (!is_lock)
        return true;
    stock_locked = function_named(type, "locked");
    return stock_locked && put_in_place(kind, type, acquire_older_lock);
}

bool add_lock_shortcuts(PyObject *module) {
    /* The methods' tables serve every interpreter, and the main one comes first. */
    static bool attempted;
    if (attempted)
        return true;
    attempted = true;
    PyObject *lock = attribute_or_null(module, "LockType");
    PyObject *rlock = attribute_or_null(module, "RLock");
    bool added = shorten(KIND_LOCK, module, lock) && shorten(KIND_RLOCK, module, rlock);
    python.Py_DecRef(lock);
    python.Py_DecRef(rlock);
    return added;
}
