/* Prints the library's version and the file that it was loaded from. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

/* Both spellings must work. */
#include <pythread.h>
#include <pythread/pythread_sync.h>

#if __has_include(<entry.c>)
#error "the library's source tree is on the include path"
#endif

static pythread_event started = PYTHREAD_EVENT_INIT;

static void announce(void *event) {
    pythread_event_set(event);
}

int main(void) {
    Dl_info library;
    if (PyThread_start_new_thread(announce, &started) == PYTHREAD_INVALID_THREAD_ID ||
        pythread_event_wait(&started, 60 * 1000000LL, 0) != PYTHREAD_OK ||
        !dladdr(pythread_version(), &library))
        return 1;
    printf("%s\n%s\n", pythread_version(), library.dli_fname);
    return 0;
}
