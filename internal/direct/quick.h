/* The quick paths: calls from C straight to core's Quick methods.
 *
 * A full call into Go saves six registers and builds an argument frame, which costs as much as
 * the lock's two atomic instructions. A Quick method is a leaf that keeps to the registers that
 * C gives up anyway, so it needs neither; the build checks that. Go's linker hides its symbols
 * from C, so their addresses come through a table. */
#ifndef PYTHREAD_QUICK_H
#define PYTHREAD_QUICK_H

#include <stdint.h>

#if defined(PYTHREAD_DIRECT) && defined(__x86_64__)

struct edge_quick_paths {
    uintptr_t lock_acquire, lock_release;
    uintptr_t rlock_acquire, rlock_release;
    uintptr_t sem_acquire, sem_release;
    uintptr_t read_acquire, read_release, write_acquire, write_release;
    uintptr_t cond_notify, event_wait;
};

/* Each entry declines until the library is loaded, and for good if anything watches the locks,
 * because a quick path reports nothing. So a call tests no flag. */
extern struct edge_quick_paths edge_quick_paths __attribute__((visibility("hidden")));
extern int edge_quick_paths_on __attribute__((visibility("hidden")));

#define QUICK_PATHS_ON edge_quick_paths_on

/* Go takes the arguments in rax and rbx, and gives the result in al. The library is compiled
 * without a red zone, so the call overwrites nothing. */
#define QUICK_CLOBBERS "rcx", "rdx", "memory", "cc"

#define QUICK(path, object)                                                                        \
    __extension__({                                                                                \
        uintptr_t rax = (uintptr_t)(object);                                                       \
        if (__builtin_expect(rax != 0, 1))                                                         \
            __asm__ volatile("call *%1"                                                            \
                             : "+a"(rax)                                                           \
                             : "m"(edge_quick_paths.path)                                          \
                             : QUICK_CLOBBERS);                                                    \
        __builtin_expect((uint8_t)rax != 0, 1);                                                    \
    })

/* For a method that takes the caller's ident, or needs rbx for itself. */
#define QUICK_WIDE(path, object, self)                                                             \
    __extension__({                                                                                \
        uintptr_t rax = (uintptr_t)(object), rbx = (self);                                         \
        if (__builtin_expect(rax != 0, 1))                                                         \
            __asm__ volatile("call *%2"                                                            \
                             : "+a"(rax), "+b"(rbx)                                                \
                             : "m"(edge_quick_paths.path)                                          \
                             : QUICK_CLOBBERS);                                                    \
        __builtin_expect((uint8_t)rax != 0, 1);                                                    \
    })

#else

#define QUICK_PATHS_ON 0
#define QUICK(path, object) 0
#define QUICK_WIDE(path, object, self) 0

#endif
#endif
