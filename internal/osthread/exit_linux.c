/* How a thread ends early.
 *
 * glibc's pthread_exit opens libgcc_s on first use, to unwind the stack, and aborts the process if
 * descriptors or memory have run out. Opening it in advance would pin the system's copy, and a
 * plugin that ships a newer one could then not be loaded. So this opens it at the last moment, and
 * does without if that fails. */
#define _GNU_SOURCE
#include "osthread.h"

#include <pthread.h>

#ifdef __GLIBC__
#include <dlfcn.h>
#include <link.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

#define UNWINDER "libgcc_s.so.1"

static int open_unwinder(void) {
    static atomic_int opened;
    if (!opened && dlopen(UNWINDER, RTLD_NOW))
        opened = 1;
    return opened;
}

static int is_unwinder(struct dl_phdr_info *library, size_t size, void *unused) {
    (void)size, (void)unused;
    return strstr(library->dlpi_name, UNWINDER) != NULL;
}

static int host_has_unwinder(void) {
    return dl_iterate_phdr(is_unwinder, NULL);
}

/* Even a library that is loaded takes memory the first time that it is opened by name. */
__attribute__((constructor)) static void prepare_hosts_unwinder(void) {
    void *unwinder = host_has_unwinder() ? dlopen(UNWINDER, RTLD_NOW | RTLD_NOLOAD) : NULL;
    if (unwinder)
        dlclose(unwinder);
}

/* Each pthread_cleanup_push adds a jump buffer to a chain of the thread's. The outermost is glibc's
 * own, and unwinding ends with a jump to it. <pthread.h> declares these only without -fexceptions.
 */
void __pthread_register_cancel(__pthread_unwind_buf_t *buffer);
void __pthread_unregister_cancel(__pthread_unwind_buf_t *buffer);

static __pthread_unwind_buf_t *enclosing(__pthread_unwind_buf_t *buffer) {
    return buffer->__pad[0];
}

/* Returns glibc's buffer, or NULL if a cleanup handler comes before it. */
static __pthread_unwind_buf_t *end_of_thread(void) {
    __pthread_unwind_buf_t outer, inner;
    __pthread_register_cancel(&outer);
    __pthread_register_cancel(&inner);
    int chained_as_expected = enclosing(&inner) == &outer;
    __pthread_unwind_buf_t *next = enclosing(&outer);
    __pthread_unregister_cancel(&inner);
    __pthread_unregister_cancel(&outer);
    return chained_as_expected && next && !enclosing(next) ? next : NULL;
}

/* Code that has destructors brings libgcc_s with it. A thread that may have those, or has a cleanup
 * handler, waits for the shortage to end. Any other has nothing to unwind. */
void osthread_exit(void) {
    static const struct timespec retry_after = {.tv_nsec = 10 * 1000 * 1000};
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    while (!open_unwinder()) {
        /* Volatile, or the compiler objects that the buffer is shorter than a jmp_buf. The rest
         * would be a signal mask, and none was saved. */
        void *volatile end = host_has_unwinder() ? NULL : end_of_thread();
        if (end)
            longjmp(end, 1);
        nanosleep(&retry_after, NULL);
    }
    pthread_exit(NULL);
}
#else
void osthread_exit(void) {
    pthread_exit(NULL);
}
#endif
