/* Prints what the headers compile into a program: layouts, constants and static initialisers. */
#include "pythread.h"
#include "pythread_sync.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define TYPE(type) printf("type %s size %zu align %zu\n", #type, sizeof(type), _Alignof(type))

#define CONSTANT(name)                                                                             \
    printf("constant %s %lld size %zu %s\n", #name, (long long)(name), sizeof(name),               \
           (__typeof__(name))-1 > 0 ? "unsigned" : "signed")

#define INITIALISER(type, initialiser)                                                             \
    do {                                                                                           \
        static type object = initialiser;                                                          \
        print_words(#initialiser, &object, sizeof object);                                         \
    } while (0)

static void print_words(const char *name, const void *object, size_t size) {
    printf("initialiser %s =", name);
    for (size_t offset = 0; offset < size; offset += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, (const char *)object + offset, sizeof word);
        printf(" %" PRIx64, word);
    }
    printf("\n");
}

/* Addresses that are the same in every run. */
#define LOCK ((pythread_lock *)0xa0)
#define RLOCK ((pythread_rlock *)0xb0)
#define ACTION ((pythread_barrier_action)0xc0)
#define ARG ((void *)0xd0)

int main(void) {
    TYPE(PyThread_type_lock);
    TYPE(PyLockStatus);
    TYPE(PY_TIMEOUT_T);
    TYPE(PyThread_ident_t);
    TYPE(PyThread_handle_t);
    TYPE(Py_tss_t);
    TYPE(pythread_status);
    TYPE(pythread_lock);
    TYPE(pythread_rlock);
    TYPE(pythread_cond);
    TYPE(pythread_sem);
    TYPE(pythread_event);
    TYPE(pythread_barrier);
    TYPE(pythread_rwlock);

    CONSTANT(WAIT_LOCK);
    CONSTANT(NOWAIT_LOCK);
    CONSTANT(PY_TIMEOUT_MAX);
    CONSTANT(PYTHREAD_INVALID_THREAD_ID);
    CONSTANT(PYTHREAD_FOREVER);
    CONSTANT(PYTHREAD_SEM_VALUE_MAX);

    INITIALISER(Py_tss_t, Py_tss_NEEDS_INIT);
    INITIALISER(pythread_lock, PYTHREAD_LOCK_INIT);
    INITIALISER(pythread_rlock, PYTHREAD_RLOCK_INIT);
    INITIALISER(pythread_cond, PYTHREAD_COND_INIT(LOCK));
    INITIALISER(pythread_cond, PYTHREAD_COND_INIT_RLOCK(RLOCK));
    INITIALISER(pythread_sem, PYTHREAD_SEM_INIT(3));
    INITIALISER(pythread_sem, PYTHREAD_SEM_INIT(PYTHREAD_SEM_VALUE_MAX));
    INITIALISER(pythread_sem, PYTHREAD_BOUNDED_SEM_INIT(0));
    INITIALISER(pythread_sem, PYTHREAD_BOUNDED_SEM_INIT(1 + 2));
    INITIALISER(pythread_event, PYTHREAD_EVENT_INIT);
    INITIALISER(pythread_barrier, PYTHREAD_BARRIER_INIT(5, ACTION, ARG));
    INITIALISER(pythread_rwlock, PYTHREAD_RWLOCK_INIT);
    return 0;
}
