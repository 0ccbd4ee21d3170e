/* The cgo preamble of this package. With the public headers in it, the C compiler checks each
 * export against its declaration. */
#ifndef PYTHREAD_CAPI_H
#define PYTHREAD_CAPI_H

#include "../../pythread.h"
#include "../../pythread_sync.h"
#include "../direct/direct.h"

/* cgo has no other way to write this in a signature. */
typedef const char const_char;

/* A thread's state in one wait at a barrier: a core.Party, and the result for C. */
typedef struct {
    uint64_t words[5];
    int index;
} barrier_party;

/* core.RunAction */
enum { STEP_RUN_ACTION = 101 };

#endif
