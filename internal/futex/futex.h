/* What each platform provides for sleeping and for time. futex.go gives the contracts. */
#include "../ccall/ccall.h"

enum { EDGE_WOKEN, EDGE_CHANGED, EDGE_TIMED_OUT, EDGE_INTERRUPTED };

CCALL(edge_futex_wait); /* address, expected value, deadline, interruptible */
CCALL(edge_futex_wake); /* address, count */
CCALL(edge_now);
CCALL(edge_relax); /* rounds */

/* For a host that can be interrupted by more than a signal to the sleeping thread. If it is set,
 * each interruptible sleep calls it first. It returns EDGE_ALARM to end the wait, or else the time
 * at which to wake and call it again. To the primitive that is a spurious wake-up, so the waiter
 * keeps its place, as it would not if the host cut its wait into short ones. */
extern int64_t (*edge_lookout)(void);
enum { EDGE_ALARM = -1 };

CCALL(edge_futex_wait_with_lookout); /* in lookout.c, for every platform */
