/* Every primitive under contention. traffic.c has the checks. */
#include "traffic.h"

static void run_bursts(const struct primitive *kind, bool signals) {
    for (int burst = 0; burst < 4; burst++) {
        struct traffic *traffic = traffic_start(kind, signals);
        AWAIT(traffic->passes >= (kind->traits & LOCKLIKE ? 500 : 40));
        AWAIT(traffic->timeouts >= 5);
        AWAIT(!signals || traffic->interruptions >= 2);
        traffic_stop(traffic);
    }
}

/* This also shows that a wait without a signal is never interrupted. */
EACH(contention_with_timeouts_loses_nothing, ALL, ANYWHERE) {
    run_bursts(object->kind, false);
}

EACH(contention_with_signals_loses_nothing, ALL, SIGNALS) {
    run_bursts(object->kind, true);
}
