/* Whether the quick functions do their job. They do not while anything watches the locks. */
#ifndef PYTHREAD_QUICK_H
#define PYTHREAD_QUICK_H

#include <stdint.h>

static inline int quick_paths_on(void) {
#if defined(PYTHREAD_DIRECT) && defined(__x86_64__)
    extern uintptr_t quick_above; /* quick_amd64.go */
    return quick_above == 0;
#else
    return 0;
#endif
}

#endif
