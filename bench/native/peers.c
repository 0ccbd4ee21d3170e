/* Makes each peer's objects. */
#include "bench.h"

#include <dlfcn.h>
#include <nsync_mu.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

static int same(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

int is_glibc(const struct request *request) {
    return same(request->peer, "glibc");
}

void *find(const struct request *request, const char *symbol) {
    void *library = dlopen(request->peer, RTLD_NOW | RTLD_LOCAL);
    void *address = library ? dlsym(library, symbol) : NULL;
    if (!address)
        fail(dlerror());
    return address;
}

void *new_storage(void) {
    enum { SIZE = 256 };
    void *storage = aligned_alloc(SIZE, SIZE);
    check(storage != NULL, "out of memory");
    return memset(storage, 0, SIZE);
}

static struct pair pair_of(void *take, void *give) {
    return (struct pair){new_storage(), OPERATION(take), OPERATION(give), -1, 1};
}

/* The floor is not a lock: it has no way to wait. */
static int floor_take(int *word) {
    int expected = 0;
    return __atomic_compare_exchange_n(word, &expected, 1, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
}

static int floor_give(int *word) {
    return __atomic_exchange_n(word, 0, __ATOMIC_RELEASE);
}

/* CPython's header has its callers try the byte inline before they call the library. */
static void (*pymutex_lock)(uint8_t *), (*pymutex_unlock)(uint8_t *);

static int flip(uint8_t *byte, uint8_t from) {
    return __atomic_compare_exchange_n(byte, &from, !from, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

static void pymutex_take(uint8_t *byte) {
    if (!flip(byte, 0))
        pymutex_lock(byte);
}

static void pymutex_give(uint8_t *byte) {
    if (!flip(byte, 1))
        pymutex_unlock(byte);
}

static struct pair new_glibc_pair(const char *subject) {
    if (same(subject, "read"))
        return pair_of(pthread_rwlock_rdlock, pthread_rwlock_unlock);
    if (same(subject, "write"))
        return pair_of(pthread_rwlock_wrlock, pthread_rwlock_unlock);
    if (same(subject, "sem")) {
        struct pair pair = pair_of(sem_wait, sem_post);
        sem_init(pair.object, 0, 1);
        return pair;
    }
    struct pair pair = pair_of(pthread_mutex_lock, pthread_mutex_unlock);
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    if (same(subject, "rlock"))
        pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(pair.object, &attributes);
    return pair;
}

static struct pair new_library_pair(const struct request *request, const char *subject) {
    static const struct {
        const char *subject, *take, *give;
    } names[] = {
        {"lock", "PyThread_acquire_lock", "PyThread_release_lock"},
        {"sync_lock", "pythread_lock_acquire", "pythread_lock_release"},
        {"rlock", "pythread_rlock_acquire", "pythread_rlock_release"},
        {"sem", "pythread_sem_acquire", "pythread_sem_release"},
        {"read", "pythread_rwlock_acquire_read", "pythread_rwlock_release_read"},
        {"write", "pythread_rwlock_acquire_write", "pythread_rwlock_release_write"},
    };
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (!same(subject, names[i].subject))
            continue;
        struct pair pair = pair_of(find(request, names[i].take), find(request, names[i].give));
        if (same(subject, "sem"))
            give(&pair);
        if (same(subject, "lock")) {
            void *(*allocate)(void) = find(request, "PyThread_allocate_lock");
            pair.object = allocate();
            for (int spacer = 0; spacer < 8; spacer++)
                allocate();
        }
        return pair;
    }
    fail("no such subject");
}

struct pair new_pair(const struct request *request, const char *subject) {
    if (is_glibc(request))
        return new_glibc_pair(subject);
    if (same(request->peer, "floor"))
        return pair_of(floor_take, floor_give);
    if (same(request->peer, "nsync"))
        return pair_of(nsync_mu_lock, nsync_mu_unlock);
    if (same(request->peer, "abseil"))
        return new_abseil_mutex();
    if (same(subject, "pymutex")) {
        pymutex_lock = find(request, "PyMutex_Lock");
        pymutex_unlock = find(request, "PyMutex_Unlock");
        return pair_of(pymutex_take, pymutex_give);
    }
    return new_library_pair(request, subject);
}

struct monitor new_monitor(const struct request *request) {
    struct monitor monitor = {.lock = new_pair(request, "sync_lock"), .condition = new_storage()};
    if (is_glibc(request)) {
        monitor.wait = OPERATION(pthread_cond_wait);
        monitor.notify = OPERATION(pthread_cond_signal);
        monitor.notify_all = OPERATION(pthread_cond_broadcast);
        monitor.wait_argument = (intptr_t)monitor.lock.object;
        return monitor;
    }
    int (*init)(void *, void *) = find(request, "pythread_cond_init");
    check(init(monitor.condition, monitor.lock.object) == 0, "cannot make a condition");
    monitor.wait = find(request, "pythread_cond_wait");
    monitor.notify = find(request, "pythread_cond_notify");
    monitor.notify_all = find(request, "pythread_cond_notify_all");
    monitor.wait_argument = -1;
    return monitor;
}
