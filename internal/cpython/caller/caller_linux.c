#define _GNU_SOURCE
#include "caller.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stddef.h>

intptr_t caller_find_symbol(const char *name) {
    void *symbol = dlsym(RTLD_DEFAULT, name);
    if (!symbol)
        dlerror();
    return (intptr_t)symbol;
}

/* An interpreter that is exiting unmaps the frames of its daemon threads, through its arena
 * allocator. A thread that reads its own frames without the GIL holds that up. */

/* PyObjectArenaAllocator. */
struct arena_allocator {
    void *context;
    void *(*allocate)(void *context, size_t size);
    void (*free)(void *context, void *arena, size_t size);
};

static struct arena_allocator stock;
static int (*finalizing)(void);
static atomic_int readers;

static void free_after_readers(void *context, void *arena, size_t size) {
    /* The bound is for a reader that a signal handler has jumped out of. */
    enum { MOST_YIELDS = 1 << 20 };
    if (finalizing()) {
        atomic_thread_fence(memory_order_seq_cst);
        for (int yields = 0; readers > 0; yields++) {
            if (yields == MOST_YIELDS)
                readers = 0;
            sched_yield();
        }
    }
    stock.free(context, arena, size);
}

static void forget_readers(void) {
    readers = 0;
}

intptr_t caller_guard_frames(arena_allocator_access get, arena_allocator_access set,
                             int (*is_finalizing)(void)) {
    finalizing = is_finalizing;
    get(&stock);
    set(&(struct arena_allocator){stock.context, stock.allocate, free_after_readers});
    return pthread_atfork(NULL, NULL, forget_readers) == 0;
}

intptr_t caller_begin_reading(void) {
    readers++;
    if (!finalizing())
        return 1;
    readers--;
    return 0;
}

intptr_t caller_end_reading(void) {
    return readers--;
}
