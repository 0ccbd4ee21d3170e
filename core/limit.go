package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// Forever is the timeout of a wait without one.
const Forever = -1

// limit is what may end a wait that has not succeeded.
type limit struct {
	deadline int64
	signals  futex.Signals
	// signalsBefore is signalsHandled at the start of an interruptible wait.
	signalsBefore uint32
}

// signalCounts count, by threadSlot, the signal handlers that have told of themselves. The kernel
// tells only a sleeping thread of a signal, so this is how a wait hears of one that came while it
// was awake. Threads that share a slot may hear of each other's, and then only look once more.
var signalCounts [1 << threadSlotBits]atomics.Uint32

func signalsHandled() uint32 { return signalCounts[threadSlot()].Load() }

// SignalHandled ends the calling thread's interruptible wait. It is for a signal handler.
func SignalHandled() { signalCounts[threadSlot()].Add(1) }

func unlimited() limit { return limit{deadline: futex.Never} }

// limitAfter fixes the deadline once, so that no later wake-up can move it.
func limitAfter(timeout int64, interruptible bool) limit {
	deadline := int64(futex.Never)
	if timeout >= 0 {
		if now := futex.Now(); timeout < (futex.Never-now)/1000 {
			deadline = now + timeout*1000
		}
	}
	if !interruptible {
		return limit{deadline: deadline}
	}
	return limit{deadline: deadline, signals: futex.AnySignal, signalsBefore: signalsHandled()}
}

// within returns the limit with its deadline at most some nanoseconds away.
func (l limit) within(nanoseconds int64) limit {
	l.deadline = min(l.deadline, futex.Now()+nanoseconds)
	return l
}

// expired is for loops: the kernel does not look at the deadline of a word that keeps changing.
func (l limit) expired() bool { return l.deadline != futex.Never && futex.Now() >= l.deadline }

func (l limit) interruptible() bool { return l.signals != futex.NoSignal }

// interrupted reports whether a handler that tells of itself has run since the wait began.
func (l limit) interrupted() bool { return l.interruptible() && signalsHandled() != l.signalsBefore }

// sleep waits on a futex word. The status is OK unless the limit ends the wait.
func (l limit) sleep(address uintptr, expected uint32) (status Status, slept bool) {
	if l.interrupted() {
		return Interrupted, false
	}
	switch futex.Wait(address, expected, l.deadline, l.signals) {
	case futex.Changed:
		return OK, false
	case futex.TimedOut:
		return TimedOut, true
	case futex.Interrupted:
		return Interrupted, true
	default:
		return OK, true
	}
}

func noteWaiting(timeout int64, kind observe.Kind, object uintptr) {
	step := observe.WaitingTimed
	if timeout < 0 {
		step = observe.Waiting
	}
	observe.Note(step, kind, object)
}

func noteOutcome(status Status, kind observe.Kind, object uintptr) Status {
	step := observe.GaveUp
	if status == OK {
		step = observe.Acquired
	}
	observe.Note(step, kind, object)
	return status
}
