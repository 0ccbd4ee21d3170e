//go:build !interleave

#define _GNU_SOURCE
#include "osthread.h"

#include <sched.h>

intptr_t osthread_current_core(void) {
    return sched_getcpu();
}

intptr_t osthread_yield(void) {
    return sched_yield();
}
