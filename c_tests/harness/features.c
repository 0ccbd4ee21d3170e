/* What each build and policy is known to lack. os_describe adds what the platform lacks. */
#include "runner.h"

static const char *reasons[32];

void lacks(unsigned features, const char *reason) {
    for (int bit = 0; bit < COUNT(reasons); bit++)
        if (features >> bit & 1 && !reasons[bit])
            reasons[bit] = reason;
}

const char *reason_to_skip(unsigned needs) {
    for (int bit = 0; bit < COUNT(reasons); bit++)
        if (needs >> bit & 1 && reasons[bit])
            return reasons[bit];
    return NULL;
}

bool has(unsigned features) {
    return !reason_to_skip(features);
}

struct subject describe_library(const char *version, const char *policy) {
    if (strstr(version, "(hosted)")) {
        lacks(FORK, "the hosted build's Go runtime does not survive a fork");
        lacks(SINGLE_STEP,
              "in the hosted build, a trap's handler would run on a goroutine's stack");
        lacks(QUIET_HOST, "the hosted build starts the Go runtime");
        lacks(SECCOMP, "the hosted build's Go runtime aborts if a futex is refused");
        lacks(RLIMITS, "the hosted build's Go runtime aborts at a resource limit");
    }
    if (strcmp(policy, "barging") == 0)
        lacks(FAIRNESS, "the barging policy has no fairness");
    if (strcmp(policy, "fifo") != 0)
        lacks(FIFO, "only PYTHREAD_POLICY=fifo keeps strict order");

    static char name[100];
    snprintf(name, sizeof name, "libpythread %s, policy %s", version, policy);
    return (struct subject){.name = name, .forkable = has(FORK)};
}
