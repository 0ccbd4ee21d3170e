/* Included in the preamble of every Go file with an //export line. In the direct build it
 * renames the three runtime functions that cgo's generated wrappers call, so that an export is
 * a plain call on the caller's stack. */
#ifndef PYTHREAD_DIRECT_H
#define PYTHREAD_DIRECT_H
#ifdef PYTHREAD_DIRECT

#include <stddef.h>

static inline size_t edge_no_context(void) {
    return 0;
}

static inline void edge_drop_context(size_t context) {
    (void)context;
}

#define crosscall2 edge_call_go
#define _cgo_wait_runtime_init_done edge_no_context
#define _cgo_release_context edge_drop_context

#elif defined(__linux__)

#define crosscall2 edge_call_hosted_go /* internal/ccall/signals_linux.c */

#endif
#endif
