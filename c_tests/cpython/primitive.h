/* Every kind of wait behind one interface, so that a fault is ruled out in all of them at once.
 * A case written with EACH runs once for each primitive, as CASE/PRIMITIVE. */
#ifndef PRIMITIVE_H
#define PRIMITIVE_H

#include "../harness/harness.h"
#include "pythread_sync.h"

enum trait {
    ALL = 0,
    LOCKLIKE = 1 << 0,    /* shut and wait both acquire, and keep each other out */
    SHARED_SHUT = 1 << 1, /* many threads can have shut it */
    SHARED_WAIT = 1 << 2, /* many threads can be past the wait */
    READ_WRITE = 1 << 3,  /* fair under every policy */
    FOLLOWS_POLICY = 1 << 4,
    OPENS_IN_HANDLER = 1 << 5,
    ONE_WAITER = 1 << 6, /* open meets exactly one waiter, and blocks until it comes */
};

/* Each function takes OBJECT_SIZE bytes of storage. The last three may be NULL. */
struct primitive {
    const char *name;
    unsigned traits;
    void (*init)(void *);   /* leaves it ready to be shut */
    void (*reinit)(void *); /* so does this, after a fork */
    void (*open)(void *);   /* by the thread that shut it */
    pythread_status (*wait)(void *, long long timeout, int intr_flag);
    void (*shut)(void *);  /* makes other threads' waits block */
    void (*leave)(void *); /* follows a wait that succeeded */
    void (*destroy)(void *);
};

enum { OBJECT_SIZE = 256, MAX_PRIMITIVES = 16 };

extern const struct primitive *primitives[MAX_PRIMITIVES];
extern int primitive_count;

void add_primitive(const struct primitive *primitive);

#define PRIMITIVE(label, ...)                                                                      \
    BEFORE_MAIN(primitive_##label) {                                                               \
        static const struct primitive primitive = {.name = #label, __VA_ARGS__};                   \
        add_primitive(&primitive);                                                                 \
    }

/* ---- One object of a primitive, on a page of its own ---- */

struct object {
    const struct primitive *kind;
    void *memory;
};

struct object *object_new(const struct primitive *kind);
void object_free(struct object *object);
void object_shut(struct object *object);
void object_open(struct object *object);
void object_leave(struct object *object);
pythread_status object_wait(struct object *object, long long timeout, int intr_flag);
bool object_is(const struct object *object, unsigned traits);

/* For a shut object: a new waiter blocks, and passes once it is opened. */
void check_opens(void *object);

/* For the child of a fork, whatever state the object was in. */
void check_usable_after_reinit(void *object);

void add_case_for_each(const char *name, unsigned traits, unsigned needs,
                       void (*run)(struct object *));

/* The body gets a new object that the calling thread has shut. */
#define EACH(name, traits, needs)                                                                  \
    static void name(struct object *);                                                             \
    BEFORE_MAIN(name) {                                                                            \
        add_case_for_each(#name, traits, needs, name);                                             \
    }                                                                                              \
    static void name(struct object *object)

/* ---- A thread that waits once, and leaves at once if it passes ---- */

struct waiter {
    struct object *object;
    long long timeout;
    int intr_flag;
    struct task task;
    pythread_status status;
    long long elapsed;
    atomic_bool passed;
    int turn; /* how many waiters in this process had passed before it */
};

void waiter_start(struct waiter *waiter, struct object *object, long long timeout, int intr_flag);
void waiter_start_blocked(struct waiter *waiter, struct object *object, long long timeout,
                          int intr_flag);
pythread_status waiter_join(struct waiter *waiter);

/* Installs a handler that only counts in signals_handled. */
void count_signals(bool restart);
extern atomic_int signals_handled;

#endif
