/* Shared by the harness's own files. */
#ifndef RUNNER_H
#define RUNNER_H

#include "harness.h"

/* NULL if nothing is lacking. */
const char *reason_to_skip(unsigned needs);

/* The exit status of a child whose body returned. It is not 0, because a process also exits with 0
 * when its last thread ends early. */
enum { RAN_TO_THE_END = 86 };

/* Words for a result of os_wait, in static storage. */
const char *describe_exit(int status);

#endif
