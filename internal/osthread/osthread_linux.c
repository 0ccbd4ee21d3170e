#define _GNU_SOURCE
#include "boot.h"
#include "native_linux.h"
#include "osthread.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#ifdef __GLIBC__
enum { DEFAULT_STACK_SIZE = 0 }; /* glibc follows RLIMIT_STACK */
#else
enum { DEFAULT_STACK_SIZE = 8 << 20 }; /* musl's 128 KiB is too little for Python's recursion */
#endif

static void *run_thread(void *boot) {
    run_boot(boot);
    return NULL;
}

static int create(pthread_t *thread, struct boot *boot, size_t stack_size) {
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    if (stack_size)
        error = pthread_attr_setstacksize(&attributes, stack_size);
    if (!error)
        error = pthread_create(thread, &attributes, run_thread, boot);
    pthread_attr_destroy(&attributes);
    return error;
}

intptr_t osthread_start(intptr_t routine, intptr_t argument, size_t stack_size,
                        struct started_thread *started) {
    struct boot *boot = new_boot(routine, argument);
    if (!boot)
        return 0;
    pthread_t thread;
    if (create(&thread, boot, stack_size ? stack_size : DEFAULT_STACK_SIZE)) {
        free(boot);
        return 0;
    }
    *started = (struct started_thread){(uintptr_t)thread, (uintptr_t)thread};
    return 1;
}

intptr_t osthread_join(uintptr_t handle) {
    return pthread_join((pthread_t)handle, NULL);
}

intptr_t osthread_detach(uintptr_t handle) {
    return pthread_detach((pthread_t)handle);
}

intptr_t osthread_ident(void) {
    return (intptr_t)native_ident();
}

intptr_t osthread_native_id(void) {
    return syscall(SYS_gettid);
}

intptr_t osthread_cores(void) {
    cpu_set_t cores;
    int saved = errno, failed = sched_getaffinity(0, sizeof cores, &cores);
    errno = saved;
    if (failed)
        return -1;
    uint64_t words[sizeof cores / sizeof(uint64_t)], folded = 0;
    memcpy(words, &cores, sizeof cores);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        folded |= words[i];
    return (intptr_t)folded;
}

intptr_t osthread_set_name(const char *text, size_t length) {
    char name[16] = {0};
    memcpy(name, text, length);
    return prctl(PR_SET_NAME, name) == 0;
}

intptr_t osthread_allows_stack_size(size_t size) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return 0;
    int error = pthread_attr_setstacksize(&attributes, size);
    pthread_attr_destroy(&attributes);
    return !error;
}
