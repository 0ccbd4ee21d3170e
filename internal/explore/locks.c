//go:build direct && linux

/* Makes a step of each call of a Lock or an RLock, which is where a thread can be switched inside
 * the standard library. The types stay stock: only the C functions of their methods are wrapped. */
#include "explore.h"

#include "../cpython/seam/method_tables.h"

#define METHODS(X) X(acquire) X(release) X(__enter__) X(__exit__) X(_acquire_restore)

#define WRAPPER(type, name)                                                                        \
    static method *stock_##type##_##name;                                                          \
    static PyObject *type##_##name(PyObject *self, void *first, void *second, void *third) {       \
        explore_lock_step();                                                                       \
        return stock_##type##_##name(self, first, second, third);                                  \
    }
#define WRAPPERS(name) WRAPPER(lock, name) WRAPPER(rlock, name)
METHODS(WRAPPERS)

static void wrap(PyObject *type, const char *name, method *wrapper, method **stock) {
    struct method_definition *definition = method_named(type, name);
    void *function = definition ? definition->function : NULL;
    if (function && image_write(&python.image, &definition->function, (uintptr_t)wrapper))
        *stock = function;
}

bool explore_watch_locks(PyObject *lock, PyObject *rlock) {
    /* A Lock has no _acquire_restore, so only the first of each is insisted on. */
#define WRAP(name)                                                                                 \
    wrap(lock, #name, lock_##name, &stock_lock_##name);                                            \
    wrap(rlock, #name, rlock_##name, &stock_rlock_##name);
    METHODS(WRAP)
    return stock_lock_acquire && stock_rlock_acquire;
}
