/* Standing in front of a shared libpython's own PyThread_ functions. */
#define _GNU_SOURCE
#include "cpython.h"

#include <dlfcn.h>

static void (*interpreters_init_thread)(void);

void cpython_find_init_thread(void) {
    /* RTLD_NEXT finds the interpreter's only if this library stands in front of it, and so never
     * when ctypes loaded it. */
    interpreters_init_thread = (void (*)(void))dlsym(RTLD_NEXT, "PyThread_init_thread");
    if (!interpreters_init_thread)
        dlerror();
}

/* The interpreter's definition puts the GIL's condition variable on the monotonic clock. It
 * counts on its own lock and thread functions to call it, so ours do the same. */
void cpython_init_thread(void) {
    if (interpreters_init_thread)
        interpreters_init_thread();
}
