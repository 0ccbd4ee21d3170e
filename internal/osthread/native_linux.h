/* The calls in which libc does all the work. The entry points inline them, because a trip
 * through Go would cost several times the call itself. */
#include <pthread.h>
#include <stdint.h>
#include <unistd.h>

static inline uint64_t native_ident(void) {
#if defined(__x86_64__)
    /* The x86-64 TLS ABI keeps the thread's descriptor at %fs:0, and in glibc and musl that is
     * what pthread_self returns. */
    uint64_t self;
    __asm__("mov %%fs:0, %0" : "=r"(self));
    return self;
#else
    return (uintptr_t)pthread_self();
#endif
}

static inline void *native_key_get(unsigned long key) {
    return pthread_getspecific((pthread_key_t)key);
}

static inline int native_key_set(unsigned long key, void *value) {
    return pthread_setspecific((pthread_key_t)key, value) == 0 ? 0 : -1;
}

static inline void native_pause(void) {
    pause();
}
