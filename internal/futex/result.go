// Package futex is how a thread sleeps on a 32-bit word, and the clock that its deadlines use.
package futex

import "math"

// Never is the deadline of a wait without one.
const Never = math.MaxInt64

// Everyone, as the count of a wake, wakes all sleepers.
const Everyone = math.MaxInt32

// Signals says which signal handlers end a [Wait].
type Signals uint8

// The order is that of futex.h.
const (
	// NoSignal makes a handler a spurious wake at most.
	NoSignal Signals = iota
	// AnySignal costs a wait without a deadline a timer.
	AnySignal
	// AsSemWait leaves out a handler with SA_RESTART, if the wait has no deadline.
	AsSemWait
)

// Result says why [Wait] returned.
type Result uint8

// The order is that of futex.h.
const (
	// Woken is a wake, possibly a spurious one.
	Woken Result = iota
	// Changed means that the word did not hold the expected value, so the thread never slept.
	Changed
	// TimedOut means that the deadline has passed.
	TimedOut
	// Interrupted means that a signal handler ran during an interruptible wait.
	Interrupted
)
