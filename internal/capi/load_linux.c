/* What runs when the library is loaded. */
#define _GNU_SOURCE
#include "../cpython/cpython.h"
#include "_cgo_export.h"

#include <errno.h>
#include <pthread.h>

/* Go's runtime would crash at load: only glibc passes argc and argv to a constructor. */
#if !defined(PYTHREAD_DIRECT) && !defined(__GLIBC__)
#error "on Linux the hosted build needs glibc; with musl, use the direct build"
#endif

__attribute__((constructor)) static void load(void) {
    int saved = errno;
    cpython_find_init_thread();
#ifdef PYTHREAD_DIRECT
    go_load();
    pthread_atfork(NULL, NULL, go_after_fork);
    cpython_go_beneath();
#endif
    errno = saved;
}
