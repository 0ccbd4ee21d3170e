//go:build direct && linux

/* What a watcher hears of threading.Lock and RLock. The types stay the interpreter's: only the C
 * functions behind their methods are wrapped, and only while something watches. */
#include "../../perthread/perthread.h"
#include "_cgo_export.h"
#include "interpreter.h"
#include "method_tables.h"

/* Every calling convention of a method fits in this, and the wrappers pass all four words on. */
typedef PyObject *method(PyObject *self, void *first, void *second, void *third);

/* From this version on, True and False have no count of references. */
enum { FIRST_MINOR_WITH_IMMORTALS = 12 };

struct arguments {
    void *first, *second, *third;
};

/* The methods that are wrapped, on each type that has them. */
#define METHODS(X)                                                                                 \
    X(acquire, acquire_with_limit)                                                                 \
    X(acquire_lock, acquire_with_limit)                                                            \
    X(__enter__, acquire_with_limit)                                                               \
    X(_acquire_restore, acquire_without_limit)                                                     \
    X(release, release_once)                                                                       \
    X(release_lock, release_once)                                                                  \
    X(__exit__, release_once)                                                                      \
    X(_release_save, release_wholly)                                                               \
    X(_at_fork_reinit, make_anew)

#define METHOD_NUMBER(name, action) METHOD_##name,
enum { METHODS(METHOD_NUMBER) METHOD_COUNT };

/* The stock functions of one of the two types. */
static struct lock_type {
    struct method_definition stock[METHOD_COUNT];
    /* Whether a Lock is held, or an RLock is the caller's; and how often, where that is offered. */
    method *is_held, *recursion_count;
    method *new;
    void (*free)(PyObject *);
    size_t size;
} types[2];

static method *stock_allocate_lock, *stock_set_sentinel;

static void begin(struct lock_call *call, PyObject *lock, int kind) {
    struct seam_thread *thread = &this_thread;
    *call =
        (struct lock_call){.lock = lock, .kind = kind, .thread = thread, .earlier = thread->call};
    thread->call = call;
}

static void end(struct lock_call *call) {
    call->thread->call = call->earlier;
}

static void note(int step, const struct lock_call *call) {
    go_note(step, call->kind, (uintptr_t)call->lock);
}

struct lock_call *call_that_uses(const our_semaphore *semaphore, const void *address) {
    struct lock_call *call = this_thread.call;
    if (!call || !call->lock)
        return NULL;
    size_t size = types[call->kind].size;
    if (address)
        return (uintptr_t)address - (uintptr_t)call->lock < size ? call : NULL;
    if (semaphore == call->semaphore)
        return call;
    const void **end = (const void **)((char *)call->lock + size);
    for (const void **word = field_of(call->lock, 0); word < end; word++) {
        if (*word == semaphore) {
            call->semaphore = (our_semaphore *)semaphore; /* a dying lock forgets it early */
            return call;
        }
    }
    return NULL;
}

/* What follows is compiled into each wrapper, where the kind and the arguments are in registers. */
#define INLINE static inline __attribute__((always_inline))

INLINE bool is_held(int kind, PyObject *lock) {
    PyObject *answer = types[kind].is_held(lock, NULL, NULL, NULL);
    if (python.minor < FIRST_MINOR_WITH_IMMORTALS)
        python.Py_DecRef(answer);
    return answer == python._Py_TrueStruct;
}

INLINE PyObject *call_stock(const struct method_definition *stock, struct lock_call *call,
                            struct arguments with) {
    return ((method *)stock->function)(call->lock, with.first, with.second, with.third);
}

INLINE void note_trying(uintptr_t page, const struct lock_call *call) {
    go_lock_trying(page, (uintptr_t)call->lock, (uintptr_t)python.PyThreadState_Get(), call->kind);
}

INLINE void note_releasing(const struct lock_call *call) {
    go_lock_releasing(perthread_page(), (uintptr_t)call->lock, call->kind);
}

/* A try is noted only if it succeeds. The note costs a stack, and a Condition makes a try that
 * fails at every notify and wait. */
INLINE PyObject *try_noting(const struct method_definition *stock, struct lock_call *call,
                            struct arguments with) {
    PyObject *result = call_stock(stock, call, with);
    if (result == python._Py_TrueStruct) {
        note_trying(perthread_page(), call);
        go_note_pair(NOTE_BOUNDED, NOTE_ACQUIRED, call->kind, (uintptr_t)call->lock);
    }
    return result;
}

INLINE PyObject *acquire_noting(const struct method_definition *stock, struct lock_call *call,
                                struct arguments with, bool takes_limit) {
    if (call->kind == KIND_RLOCK && is_held(call->kind, call->lock))
        return call_stock(stock, call, with);
    bool has_limit = takes_limit && has_arguments(stock, with.first, with.second, with.third);
    if (has_limit && is_plain_try(stock, with.first, with.second))
        return try_noting(stock, call, with);
    uintptr_t page = perthread_page();
    note_trying(page, call);
    PyObject *result = call_stock(stock, call, with);
    bool acquired = takes_limit ? result == python._Py_TrueStruct : result != NULL;
    if (acquired && has_limit && could_give_up(stock, with.first, with.second, with.third))
        note(NOTE_BOUNDED, call);
    if (acquired)
        go_lock_acquired(page, (uintptr_t)call->lock, call->kind);
    else if (call->waiting)
        note(NOTE_GAVE_UP, call);
    return result;
}

INLINE PyObject *acquire_with_limit(const struct method_definition *stock, struct lock_call *call,
                                    struct arguments with) {
    return acquire_noting(stock, call, with, true);
}

INLINE PyObject *acquire_without_limit(const struct method_definition *stock,
                                       struct lock_call *call, struct arguments with) {
    return acquire_noting(stock, call, with, false);
}

INLINE PyObject *release_wholly(const struct method_definition *stock, struct lock_call *call,
                                struct arguments with) {
    if (is_held(call->kind, call->lock))
        note_releasing(call);
    return call_stock(stock, call, with);
}

INLINE PyObject *release_once(const struct method_definition *stock, struct lock_call *call,
                              struct arguments with) {
    method *recursion_count = types[call->kind].recursion_count;
    if (call->kind == KIND_LOCK)
        return release_wholly(stock, call, with);
    if (recursion_count) {
        PyObject *count = recursion_count(call->lock, NULL, NULL, NULL);
        if (count && python.PyLong_AsLong(count) == 1)
            note_releasing(call);
        python.Py_DecRef(count);
        return count ? call_stock(stock, call, with) : NULL;
    }
    /* An interpreter this old has a GIL, so no other thread's acquire can be noted in between. */
    PyObject *result = call_stock(stock, call, with);
    if (result && !is_held(call->kind, call->lock))
        note_releasing(call);
    return result;
}

static PyObject *make_anew(const struct method_definition *stock, struct lock_call *call,
                           struct arguments with) {
    PyObject *result = call_stock(stock, call, with);
    if (result) {
        note(NOTE_DESTROYED, call);
        note(NOTE_CREATED, call);
    }
    return result;
}

#define WRAPPER(kind, name, action)                                                                \
    static PyObject *kind##_##name(PyObject *self, void *first, void *second, void *third) {       \
        struct lock_call call;                                                                     \
        begin(&call, self, kind);                                                                  \
        PyObject *result = action(&types[kind].stock[METHOD_##name], &call,                        \
                                  (struct arguments){first, second, third});                       \
        end(&call);                                                                                \
        return result;                                                                             \
    }
#define BOTH_WRAPPERS(name, action)                                                                \
    WRAPPER(KIND_LOCK, name, action) WRAPPER(KIND_RLOCK, name, action)
METHODS(BOTH_WRAPPERS)

#define WRAPPER_ROW(name, action) {#name, {KIND_LOCK_##name, KIND_RLOCK_##name}},
static const struct {
    const char *name;
    method *by_kind[2];
} wrappers[] = {METHODS(WRAPPER_ROW)};

static PyObject *make(struct lock_call *call, int kind, method *stock, PyObject *maker,
                      struct arguments with) {
    begin(call, NULL, kind);
    PyObject *lock = stock(maker, with.first, with.second, with.third);
    end(call);
    /* From 3.13 one constructor may call another. */
    bool nested = call->earlier && !call->earlier->lock;
    if (lock && !nested)
        go_note(NOTE_CREATED, kind, (uintptr_t)lock);
    return lock;
}

#define MAKER(name, kind, stock)                                                                   \
    static PyObject *name(PyObject *maker, void *first, void *second, void *third) {               \
        struct lock_call call;                                                                     \
        return make(&call, kind, stock, maker, (struct arguments){first, second, third});          \
    }
MAKER(new_lock, KIND_LOCK, types[KIND_LOCK].new)
MAKER(new_rlock, KIND_RLOCK, types[KIND_RLOCK].new)
MAKER(allocate_lock, KIND_LOCK, stock_allocate_lock)

static PyObject *set_sentinel(PyObject *module, void *first, void *second, void *third) {
    struct lock_call call;
    this_thread.end_lock = make(&call, KIND_LOCK, stock_set_sentinel, module,
                                (struct arguments){first, second, third});
    this_thread.end_semaphore = call.semaphore;
    return this_thread.end_lock;
}

static void free_noting(int kind, PyObject *lock) {
    struct lock_call call;
    begin(&call, lock, kind);
    note(NOTE_DESTROYED, &call);
    types[kind].free(lock);
    end(&call);
}

static void free_lock(PyObject *lock) {
    free_noting(KIND_LOCK, lock);
}

static void free_rlock(PyObject *lock) {
    free_noting(KIND_RLOCK, lock);
}

static method *stock_function(PyObject *type, const char *name) {
    struct method_definition *definition = method_named(type, name);
    return definition ? definition->function : NULL;
}

/* Remembers a stock function, unless an earlier interpreter has, and puts its wrapper in place. */
static bool wrap(struct method_definition *definition, method *wrapper, void *stock) {
    if (definition->function == wrapper)
        return true;
    *(void **)stock = definition->function;
    return image_write(&python.image, &definition->function, (uintptr_t)wrapper);
}

static bool check_type(int kind, PyObject *type) {
    if (!type || !is_plain_type(type) || !method_named(type, "acquire") ||
        !method_named(type, "release"))
        return false;
    types[kind].size = type_slots(type)->size;
    types[kind].recursion_count = stock_function(type, "_recursion_count");
    types[kind].is_held = stock_function(type, kind == KIND_LOCK ? "locked" : "_is_owned");
    return types[kind].is_held;
}

/* Two names of one function must share a wrapper, because bound methods compare by function. */
static method *wrapper_for(int kind, size_t number, const struct method_definition *definition) {
    for (size_t i = 0; i < number; i++) {
        method *earlier = wrappers[i].by_kind[kind];
        if (definition->function == types[kind].stock[i].function ||
            definition->function == earlier)
            return earlier;
    }
    return wrappers[number].by_kind[kind];
}

static bool wrap_type(int kind, PyObject *type) {
    for (size_t i = 0; i < METHOD_COUNT; i++) {
        struct method_definition *definition = method_named(type, wrappers[i].name);
        if (!definition)
            continue;
        types[kind].stock[i].flags = definition->flags;
        if (!wrap(definition, wrapper_for(kind, i, definition), &types[kind].stock[i].function))
            return false;
    }
    /* The methods' tables serve every interpreter, but each has types of its own. */
    struct type_slots *slots = type_slots(type);
    method *new = kind == KIND_LOCK ? new_lock : new_rlock;
    void (*free)(PyObject *) = kind == KIND_LOCK ? free_lock : free_rlock;
    if (slots->new && slots->new != new) {
        types[kind].new = slots->new;
        slots->new = new;
    }
    if (slots->free != free) {
        types[kind].free = slots->free;
        slots->free = free;
    }
    return true;
}

static bool wrap_function(PyObject *module, const char *name, method *wrapper, method **stock) {
    struct method_definition *definition = method_named(module, name);
    return !definition || wrap(definition, wrapper, stock);
}

bool wrap_lock_methods(PyObject *module) {
    PyObject *lock = attribute_or_null(module, "LockType");
    PyObject *rlock = attribute_or_null(module, "RLock");
    bool wrapped = check_type(KIND_LOCK, lock) && check_type(KIND_RLOCK, rlock) &&
                   wrap_type(KIND_LOCK, lock) && wrap_type(KIND_RLOCK, rlock) &&
                   wrap_function(module, "allocate_lock", allocate_lock, &stock_allocate_lock) &&
                   wrap_function(module, "allocate", allocate_lock, &stock_allocate_lock) &&
                   wrap_function(module, "_set_sentinel", set_sentinel, &stock_set_sentinel);
    python.Py_DecRef(lock);
    python.Py_DecRef(rlock);
    return wrapped;
}
