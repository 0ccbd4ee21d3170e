/* What export_python.go and the C of the Python package must agree on. */
#ifndef PYTHREAD_EXPORT_PYTHON_H
#define PYTHREAD_EXPORT_PYTHON_H

#include "export.h"

/* A core.Waiter. */
typedef struct {
    uint64_t words[4];
} edge_waiter;

/* core.Pending */
enum { EDGE_PENDING = 100 };

/* Values of observe.Kind. */
enum {
    EDGE_KIND_LOCK = 0,
    EDGE_KIND_RLOCK = 1,
    EDGE_KIND_RWLOCK = 3,
    EDGE_KIND_SEMAPHORE = 4,
    EDGE_KIND_CONDITION = 5,
    EDGE_KIND_EVENT = 6,
    EDGE_KIND_BARRIER = 7
};

#endif
