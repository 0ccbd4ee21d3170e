//go:build direct && linux

/* What a watcher hears of threading.Lock and RLock. The types stay the interpreter's: only the C
 * functions behind their methods are wrapped, and only while something watches. */
#include "../../perthread/perthread.h"
#include "_cgo_export.h"
#include "lock_shortcuts.h"

/* From this version on, True and False have no count of references. */
enum { FIRST_MINOR_WITH_IMMORTALS = 12 };

/* The methods that are wrapped, on each type that has them. */
#define METHODS(X)                                                                                 \
    X(acquire, acquire_by_any_way)                                                                 \
    X(acquire_lock, acquire_by_any_way)                                                            \
    X(__enter__, acquire_by_any_way)                                                               \
    X(_acquire_restore, acquire_by_stock)                                                          \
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

void note_trying(struct lock_call *call) {
    if (!call->tried)
        note(NOTE_TRYING, call);
    call->tried = true;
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
    if (kind == KIND_LOCK && built_on_mutex[kind])
        return mutex_of(lock) & MUTEX_LOCKED;
    PyObject *answer = types[kind].is_held(lock, NULL, NULL, NULL);
    if (python.minor < FIRST_MINOR_WITH_IMMORTALS)
        python.Py_DecRef(answer);
    return answer == python._Py_TrueStruct;
}

INLINE PyObject *call_stock(const struct method_definition *stock, PyObject *lock,
                            struct arguments with) {
    return ((method *)stock->function)(lock, with.first, with.second, with.third);
}

/* Calls a stock function that does not wait. A PyThread_type_lock must not be noted as a lock of
 * its own meanwhile. */
INLINE PyObject *call_quietly(const struct method_definition *stock, int kind, PyObject *lock,
                              struct arguments with) {
    if (built_on_mutex[kind])
        return call_stock(stock, lock, with);
    struct lock_call call;
    begin(&call, lock, kind);
    PyObject *result = call_stock(stock, lock, with);
    end(&call);
    return result;
}

static void note_taken_at_once(int kind, PyObject *lock) {
    go_lock_taken(perthread_page(), (uintptr_t)lock, (uintptr_t)python.PyThreadState_Get(), kind);
}

INLINE void note_releasing(int kind, PyObject *lock) {
    go_lock_releasing(perthread_page(), (uintptr_t)lock, kind);
}

static void note_acquired(struct lock_call *call, bool bounded) {
    if (!call->tried && !bounded) {
        note_taken_at_once(call->kind, call->lock);
        return;
    }
    note_trying(call);
    if (bounded)
        note(NOTE_BOUNDED, call);
    note(NOTE_ACQUIRED, call);
}

/* For any acquire. One that has to wait is noted by the semaphore under it, through note_trying. */
static PyObject *acquire_by_stock(const struct method_definition *stock, int kind, PyObject *lock,
                                  struct arguments with) {
    if (kind == KIND_RLOCK && is_held(kind, lock))
        return call_stock(stock, lock, with);
    struct lock_call call;
    begin(&call, lock, kind);
    if (jittered)
        note_trying(&call);
    PyObject *result = call_stock(stock, lock, with);
    /* _acquire_restore returns None. */
    if (result && result != python._Py_FalseStruct)
        note_acquired(&call, could_give_up(stock->flags, with));
    else if (call.waiting)
        note(NOTE_GAVE_UP, &call);
    end(&call);
    return result;
}

INLINE PyObject *acquire_by_any_way(const struct method_definition *stock, int kind, PyObject *lock,
                                    struct arguments with) {
    if (stock->flags == NO_ARGUMENTS)
        with =
            (struct arguments){NULL, NULL, NULL}; /* its caller leaves the registers as they were */
    bool has_shortcut = built_on_mutex[kind] && !jittered;
    PyObject *answer = has_shortcut ? answer_at_once(kind, lock, with) : NULL;
    if (answer == python._Py_TrueStruct)
        note_taken_at_once(kind, lock);
    return answer ? answer : acquire_by_stock(stock, kind, lock, with);
}

INLINE PyObject *release_wholly(const struct method_definition *stock, int kind, PyObject *lock,
                                struct arguments with) {
    if (is_held(kind, lock))
        note_releasing(kind, lock);
    return call_quietly(stock, kind, lock, with);
}

INLINE PyObject *release_once(const struct method_definition *stock, int kind, PyObject *lock,
                              struct arguments with) {
    method *recursion_count = types[kind].recursion_count;
    if (kind == KIND_LOCK)
        return release_wholly(stock, kind, lock, with);
    if (recursion_count) {
        PyObject *count = recursion_count(lock, NULL, NULL, NULL);
        if (count && python.PyLong_AsLong(count) == 1)
            note_releasing(kind, lock);
        python.Py_DecRef(count);
        return count ? call_quietly(stock, kind, lock, with) : NULL;
    }
    /* An interpreter this old has a GIL, so no other thread's acquire can be noted in between. */
    PyObject *result = call_quietly(stock, kind, lock, with);
    if (result && !is_held(kind, lock))
        note_releasing(kind, lock);
    return result;
}

static PyObject *make_anew(const struct method_definition *stock, int kind, PyObject *lock,
                           struct arguments with) {
    PyObject *result = call_quietly(stock, kind, lock, with);
    if (result) {
        go_note(NOTE_DESTROYED, kind, (uintptr_t)lock);
        go_note(NOTE_CREATED, kind, (uintptr_t)lock);
    }
    return result;
}

#define WRAPPER(kind, name, action)                                                                \
    static PyObject *kind##_##name(PyObject *self, void *first, void *second, void *third) {       \
        return action(&types[kind].stock[METHOD_##name], kind, self,                               \
                      (struct arguments){first, second, third});                                   \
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
    types[kind].recursion_count = function_named(type, "_recursion_count");
    types[kind].is_held = function_named(type, kind == KIND_LOCK ? "locked" : "_is_owned");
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
