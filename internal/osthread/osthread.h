/* What each platform provides for threads and keys. osthread.go gives the contracts. */
#include <stddef.h>
#include <stdint.h>

struct started_thread {
    uint64_t ident;
    uintptr_t handle;
};

intptr_t osthread_start(intptr_t routine, intptr_t argument, size_t stack_size,
                        struct started_thread *started);
intptr_t osthread_join(uintptr_t handle);
intptr_t osthread_detach(uintptr_t handle);
intptr_t osthread_ident(void);
intptr_t osthread_native_id(void);
intptr_t osthread_cores(void);
intptr_t osthread_current_core(void);   /* Linux only */
intptr_t osthread_cores_in_quota(void); /* Linux only */
intptr_t osthread_yield(void);          /* Linux only */
intptr_t osthread_set_name(const char *text, size_t length);
intptr_t osthread_allows_stack_size(size_t size);
intptr_t osthread_create_key(void);
intptr_t osthread_delete_key(uintptr_t key);

/* Ends the calling thread. Only C may call it. */
__attribute__((noreturn)) void osthread_exit(void);
