/* The two usual calls of a lock's acquire method are acquire() and acquire(False). A Condition
 * makes the second at every notify, and it fails. Where the lock is built on a PyMutex, both can
 * mostly be answered from that, in a fraction of the time that the stock method takes to parse
 * arguments. */
#ifndef PYTHREAD_LOCK_SHORTCUTS_H
#define PYTHREAD_LOCK_SHORTCUTS_H

#include "../../osthread/native.h"
#include "method_tables.h"
#include "seam.h"

/* A PyMutex is a byte. Extension modules have its change from 0 to 1 compiled in.
 *
 *   bit  meaning
 *   0    MUTEX_LOCKED
 *   1    threads sleep on it, so only the interpreter may change it
 */
enum { MUTEX_LOCKED = 1 };

/* What follows the header of an RLock. A Lock has only the first word. */
struct lock_fields {
    uint8_t mutex;
    uint64_t owner;
    size_t reentries;
};

/* By kind: whether a trial has shown that the type has those fields, and its acquire takes an
 * array. */
__attribute__((visibility("hidden"))) extern bool built_on_mutex[2];

static inline uint8_t mutex_of(PyObject *lock) {
    return __atomic_load_n(&((struct lock_fields *)field_of(lock, 0))->mutex, __ATOMIC_RELAXED);
}

static inline bool take_if_free(int kind, PyObject *lock) {
    struct lock_fields *fields = field_of(lock, 0);
    uint8_t unlocked = 0;
    if (!__atomic_compare_exchange_n(&fields->mutex, &unlocked, MUTEX_LOCKED, false,
                                     __ATOMIC_SEQ_CST, __ATOMIC_RELAXED))
        return false;
    if (kind == KIND_RLOCK)
        __atomic_store_n(&fields->owner, native_ident(), __ATOMIC_RELAXED);
    return true;
}

/* Whether a call that passes an array is acquire(False). */
static inline bool is_plain_try(struct arguments with) {
    return (ssize_t)with.second == 1 && !with.third &&
           *(PyObject **)with.first == python._Py_FalseStruct;
}

/* For a lock that is built on a mutex, and a call that passes an array. Returns the result of
 * acquire, or NULL if the stock function must be called. In such a Python, True and False have no
 * count of references. */
static inline PyObject *answer_at_once(int kind, PyObject *lock, struct arguments with) {
    uint8_t mutex = mutex_of(lock);
    if (!with.second && !with.third)
        return mutex == 0 && take_if_free(kind, lock) ? python._Py_TrueStruct : NULL;
    bool fails = kind == KIND_LOCK && mutex & MUTEX_LOCKED && is_plain_try(with);
    return fails ? python._Py_FalseStruct : NULL;
}

#endif
