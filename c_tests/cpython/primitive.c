#include "primitive.h"
#include "api.h"

const struct primitive *primitives[MAX_PRIMITIVES];
int primitive_count;

static struct generic_case {
    const char *name;
    unsigned traits, needs;
    void (*run)(struct object *);
} generic_cases[64];
static int generic_count;

struct pairing {
    const struct generic_case *generic;
    const struct primitive *kind;
    char name[120];
};

static void run_pairing(void *argument) {
    struct pairing *pairing = argument;
    static struct object *volatile object; /* stays reachable, for leak checkers */
    object = object_new(pairing->kind);
    object_shut(object);
    pairing->generic->run(object);
}

static void pair(const struct generic_case *generic, const struct primitive *kind) {
    if ((kind->traits & generic->traits) != generic->traits)
        return;
    struct pairing *pairing = malloc(sizeof *pairing);
    CHECK(pairing);
    *pairing = (struct pairing){.generic = generic, .kind = kind};
    snprintf(pairing->name, sizeof pairing->name, "%s/%s", generic->name, kind->name);
    add_case(pairing->name, generic->needs, run_pairing, pairing);
}

/* Constructors run in any order, so each newcomer is paired with those that came before it. */
void add_primitive(const struct primitive *kind) {
    CHECK_THAT(primitive_count, <, MAX_PRIMITIVES);
    primitives[primitive_count++] = kind;
    for (int i = 0; i < generic_count; i++)
        pair(&generic_cases[i], kind);
}

void add_case_for_each(const char *name, unsigned traits, unsigned needs,
                       void (*run)(struct object *)) {
    CHECK_THAT(generic_count, <, COUNT(generic_cases));
    struct generic_case *generic = &generic_cases[generic_count++];
    *generic = (struct generic_case){name, traits, needs, run};
    for (int i = 0; i < primitive_count; i++)
        pair(generic, primitives[i]);
}

struct object *object_new(const struct primitive *kind) {
    struct object *object = malloc(sizeof *object);
    CHECK(object);
    *object = (struct object){kind, os_map(OBJECT_SIZE)};
    memset(object->memory, 0xA5, OBJECT_SIZE); /* an init call must not count on zeros */
    kind->init(object->memory);
    return object;
}

void object_free(struct object *object) {
    if (object->kind->destroy)
        object->kind->destroy(object->memory);
    os_unmap(object->memory, OBJECT_SIZE);
    free(object);
}

void object_shut(struct object *object) {
    if (object->kind->shut)
        object->kind->shut(object->memory);
}

void object_open(struct object *object) {
    object->kind->open(object->memory);
}

void object_leave(struct object *object) {
    if (object->kind->leave)
        object->kind->leave(object->memory);
}

pythread_status object_wait(struct object *object, long long timeout, int intr_flag) {
    return object->kind->wait(object->memory, timeout, intr_flag);
}

bool object_is(const struct object *object, unsigned traits) {
    return (object->kind->traits & traits) == traits;
}

void check_opens(void *object) {
    struct waiter waiter;
    waiter_start_blocked(&waiter, object, FOREVER, 0);
    object_open(object);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
}

/* Not check_opens, which looks in /proc. On a busy Linux, reaping a child that has just done so for
 * a thread that has just ended can take seconds, and this runs in thousands of children. */
void check_usable_after_reinit(void *argument) {
    struct object *object = argument;
    check_basics_work();
    object->kind->reinit(object->memory);
    object_shut(object);

    struct waiter waiter;
    waiter_start(&waiter, object, 200, 0);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_TIMED_OUT);
    waiter_start(&waiter, object, FOREVER, 0);
    object_open(object);
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_OK);
}

static void wait_once(void *argument) {
    static atomic_int turns;
    struct waiter *waiter = argument;
    long long start = os_now();
    waiter->status = object_wait(waiter->object, waiter->timeout, waiter->intr_flag);
    waiter->elapsed = os_now() - start;
    if (waiter->status == PYTHREAD_OK) {
        waiter->turn = turns++;
        waiter->passed = true;
        object_leave(waiter->object);
    }
}

void waiter_start(struct waiter *waiter, struct object *object, long long timeout, int intr_flag) {
    *waiter = (struct waiter){.object = object, .timeout = timeout, .intr_flag = intr_flag};
    task_start(&waiter->task, wait_once, waiter);
}

void waiter_start_blocked(struct waiter *waiter, struct object *object, long long timeout,
                          int intr_flag) {
    waiter_start(waiter, object, timeout, intr_flag);
    if (!task_settles_asleep(&waiter->task))
        FAIL("a wait with timeout %lld gave %d instead of blocking", timeout, waiter->status);
}

pythread_status waiter_join(struct waiter *waiter) {
    task_join(&waiter->task);
    return waiter->status;
}

atomic_int signals_handled;

static void count_signal(int signal) {
    (void)signal;
    signals_handled++;
}

void count_signals(bool restart) {
    os_handle_signal(count_signal, restart);
}
