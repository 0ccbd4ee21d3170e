/* What each platform provides for sleeping and for time. futex.go gives the contracts. */
#include "../ccall/ccall.h"

enum { EDGE_WOKEN, EDGE_CHANGED, EDGE_TIMED_OUT, EDGE_INTERRUPTED };

CCALL(edge_futex_wait); /* address, expected value, deadline, interruptible */
CCALL(edge_futex_wake); /* address, count */
CCALL(edge_now);
CCALL(edge_relax); /* rounds */
