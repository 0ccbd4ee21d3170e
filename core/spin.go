package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/futex"
	"libpythread/internal/osthread"
	"libpythread/internal/sanitizer"
)

const (
	// spinTime, in nanoseconds, outlasts the wake-up of a thread on an idle core. With less,
	// two threads that hand work to and fro would never both be awake again once one had slept.
	spinTime = 100_000
	// failureCost is how many spins must succeed to pay for one that fails: spinTime, over what a
	// sleep costs.
	failureCost = 8
	// maxDebt caps the back-off: a thread whose spins never pay tries one wait in 2^10, which adds
	// a few percent to the cheapest sleep.
	maxDebt = 10 * failureCost
	// maxOneCoreDebt is the cap where all share one core, so that a spin can only be in the way.
	maxOneCoreDebt = 14 * failureCost
)

// spinHistory is how a thread's recent spins went. Spinning is pure loss when the thread that
// it waits for has no core or holds on for long, and trying is the only way to find that out.
// The history is the thread's and not the object's, because Python makes a new lock for each
// wait on a condition. Threads may share one, and race on it: it is only a hint.
type spinHistory struct {
	// debt is how many successes the thread owes for its failures. After a failure it sleeps
	// through twice as many waits for each failure that is not paid for.
	debt        atomics.Relaxed
	waitsToSkip atomics.Relaxed
	_           [48]byte // a cache line each
}

const threadSlotBits = 8

// threadSlot hashes the calling thread to a place in a table.
func threadSlot() uint64 { return slotOf(osthread.Ident()) }

func slotOf(thread uint64) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return thread * goldenRatio >> (64 - threadSlotBits)
}

var spinHistories [1 << threadSlotBits]spinHistory

// spinner bounds one spell of polling.
type spinner struct {
	history *spinHistory
	until   int64
}

func ownSpinHistory() *spinHistory {
	history := &spinHistories[threadSlot()]
	sanitizer.HideValue(history)
	return history
}

// skipNextSpin is for a caller that knows that its next spin would not pay.
func skipNextSpin() {
	history := ownSpinHistory()
	history.waitsToSkip.Store(max(history.waitsToSkip.Load(), 1))
}

// startSpin reports whether the calling thread should poll before it sleeps.
//
// An interruptible wait never does, because only a sleeping thread hears of a signal. An
// interpreter's waits have another way to hear, and poll by a pollBudget.
func startSpin(l limit) (spinner, bool) {
	if l.interruptible() {
		return spinner{}, false
	}
	history := ownSpinHistory()
	if skip := history.waitsToSkip.Load(); skip > 0 {
		history.waitsToSkip.Store(skip - 1)
		return spinner{}, false
	}
	return spinner{history, min(futex.Now()+spinTime, l.deadline)}, true
}

// pause idles for some rounds, and reports whether there is time for another look.
func (s spinner) pause(rounds uint32) bool {
	futex.Relax(rounds)
	if futex.Now() < s.until {
		return true
	}
	s.failed()
	return false
}

// waitersCores has a bit for each core open to a thread whose spin failed. It too is only a hint.
var waitersCores atomics.Relaxed

func (s spinner) failed() {
	sanitizer.HideValue(&waitersCores)
	cores := waitersCores.Load() | osthread.Cores()
	waitersCores.Store(cores)
	debt := s.history.debt.Load()
	if oneCore := cores&(cores-1) == 0; oneCore {
		debt = min(debt+2*failureCost, maxOneCoreDebt)
	} else {
		debt = min(debt+failureCost, maxDebt)
	}
	s.history.debt.Store(debt)
	s.history.waitsToSkip.Store(1<<(debt/failureCost) - 1)
}

// succeeded records that polling saved a sleep.
func (s spinner) succeeded() {
	if debt := s.history.debt.Load(); debt > 0 {
		s.history.debt.Store(debt - 1)
	}
}
