/* Start routines that Go cannot be: a thread may not end or hang under a Go frame. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

struct trip {
    void (*function)(void);
    int64_t native_id; /* stored before the call */
    int64_t returned;  /* stored after it */
};

void take_trip(struct trip *trip) {
    __atomic_store_n(&trip->native_id, syscall(SYS_gettid), __ATOMIC_SEQ_CST);
    trip->function();
    __atomic_store_n(&trip->returned, 1, __ATOMIC_SEQ_CST);
}

void measure_stack(size_t *size) {
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstacksize(&attributes, size);
        pthread_attr_destroy(&attributes);
    }
}
