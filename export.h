/* The cgo preamble of every file with an //export line. With the public headers in it, the C
 * compiler checks each export against its declaration. */
#ifndef PYTHREAD_EXPORT_H
#define PYTHREAD_EXPORT_H

#include <stdlib.h>

#include "internal/direct/direct.h"
#include "pythread.h"
#include "pythread_sync.h"

/* cgo has no other way to write these in a signature. */
typedef const char edge_text;
typedef void (*edge_routine)(void *);

/* What PyThread_allocate_lock allocates: a core.Lock, without pythread_lock's room to grow. */
typedef struct {
    uint64_t words[3];
} edge_lock;

/* A thread's state in one wait at a barrier: a core.Party, and the result for C. */
typedef struct {
    uint64_t words[5];
    int index;
} edge_party;

/* core.RunAction */
enum { EDGE_RUN_ACTION = 101 };

#endif
