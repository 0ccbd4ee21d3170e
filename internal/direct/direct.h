/* Included in the preamble of every Go file with an //export line. In the direct build it
 * renames the three runtime functions that cgo's generated wrappers call, so that an export is
 * a plain call on the caller's stack. */
#ifndef PYTHREAD_DIRECT_H
#define PYTHREAD_DIRECT_H
#ifdef PYTHREAD_DIRECT

#include <stddef.h>

static inline size_t no_cgo_context(void) {
    return 0;
}

static inline void drop_cgo_context(size_t context) {
    (void)context;
}

#define crosscall2 call_go_from_c
#define _cgo_wait_runtime_init_done no_cgo_context
#define _cgo_release_context drop_cgo_context

#elif defined(__linux__)

#define crosscall2 call_hosted_go_from_c /* internal/ccall/signals_linux.c */

#endif
#endif
