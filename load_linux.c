/* What runs when the library is loaded. */
#define _GNU_SOURCE
#include "entry.h"

#include <dlfcn.h>
#include <errno.h>

/* Go's runtime would crash at load: only glibc passes argc and argv to a constructor. */
#if !defined(PYTHREAD_DIRECT) && !defined(__GLIBC__)
#error "on Linux the hosted build needs glibc; with musl, use the direct build"
#endif

__attribute__((constructor)) static void load(void) {
    int saved = errno;
    /* RTLD_NEXT finds the interpreter's only if this library stands in front of it, and so never
     * when ctypes loaded it. */
    edge_interpreter_init = (void (*)(void))dlsym(RTLD_NEXT, "PyThread_init_thread");
    if (!edge_interpreter_init)
        dlerror();
#ifdef PYTHREAD_DIRECT
    go_load();
    pthread_atfork(NULL, NULL, go_after_fork);
#endif
#ifdef __GLIBC__
    /* pthread_exit opens this on first use, and aborts if descriptors or memory have run out. */
    if (!dlopen("libgcc_s.so.1", RTLD_NOW))
        dlerror();
#endif
    errno = saved;
}
