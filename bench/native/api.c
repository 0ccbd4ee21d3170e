/* Workloads on the rest of pythread.h. */
#include "bench.h"

#include <malloc.h>
#include <stdlib.h>

static struct {
    void *(*allocate)(void);
    void (*free)(void *);
    int (*start)(void (*)(void *), void *, unsigned long long *, uintptr_t *);
    int (*join)(uintptr_t);
    void *(*get)(void *);
    int (*set)(void *, void *);
    unsigned long (*ident)(void);
    void *key;
} api;

static void load(const struct request *request) {
    api.allocate = find(request, "PyThread_allocate_lock");
    api.free = find(request, "PyThread_free_lock");
    api.start = find(request, "PyThread_start_joinable_thread");
    api.join = find(request, "PyThread_join_thread");
    api.get = find(request, "PyThread_tss_get");
    api.set = find(request, "PyThread_tss_set");
    api.ident = find(request, "PyThread_get_thread_ident");
    api.key = new_storage();
    int (*create)(void *) = find(request, "PyThread_tss_create");
    check(create(api.key) == 0 && api.set(api.key, &api) == 0, "cannot make a key");
}

static int allocate_one(void) {
    void *lock = api.allocate();
    api.free(lock);
    return lock != NULL;
}

static void raise_flag(void *flag) {
    *(int *)flag = 1;
}

static int start_one(void) {
    unsigned long long thread;
    uintptr_t handle;
    int ran = 0;
    return api.start(raise_flag, &ran, &thread, &handle) == 0 && api.join(handle) == 0 && ran;
}

/* A macro, so that the loop calls the peer and nothing else. */
#define REPEATED(name, count, succeeds)                                                            \
    static void name##_batch(void *unused, long left) {                                            \
        (void)unused;                                                                              \
        int right = 1;                                                                             \
        for (; left > 0; left--)                                                                   \
            right &= (succeeds);                                                                   \
        check(right, #name " gave a wrong result");                                                \
    }                                                                                              \
    struct sample name(const struct request *request) {                                            \
        load(request);                                                                             \
        return repeat(name##_batch, NULL, count);                                                  \
    }

REPEATED(allocate_free, 10000, allocate_one())
REPEATED(start_join, 20, start_one())
REPEATED(tss_get, 10000, api.get(api.key) == &api)
REPEATED(tss_set, 10000, api.set(api.key, &api) == 0)
REPEATED(ident, 10000, api.ident() != 0)

/* Bytes of heap per lock, over a million. */
struct sample lock_memory(const struct request *request) {
    enum { LOCKS = 1000000 };
    load(request);
    size_t before = mallinfo2().uordblks;
    for (int i = 0; i < LOCKS; i++)
        check(api.allocate() != NULL, "out of memory");
    return (struct sample){(double)(mallinfo2().uordblks - before) / LOCKS, 0};
}
