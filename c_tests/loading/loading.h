/* This program is not linked to the library, so that it can watch it arrive and leave. */
#ifndef LOADING_H
#define LOADING_H

#include "../harness/harness.h"
#include "pythread.h"

/* From C_TESTS_LIBRARY. */
const char *library_path(void);

/* The threads, signal actions and mask, limits and descriptors of this process, as text. */
char *describe_host(void);

#endif
