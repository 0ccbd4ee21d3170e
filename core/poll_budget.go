package core

import (
	"math/bits"

	"libpythread/internal/atomics"
	"libpythread/internal/futex"
	"libpythread/internal/osthread"
	"libpythread/internal/sanitizer"
)

// The terms of a pollBudget, in nanoseconds.
const (
	// sleepCost is about the processor time that a sleep and its wake cost the two threads.
	sleepCost = 20_000
	// mostCredit lets polling ride out a few misses in a row.
	mostCredit = 2_000_000
	// trialCredit is enough for two threads to find each other awake.
	trialCredit = 3 * spinTime
	// The time between two trials doubles from the first of these to the last.
	firstTrialGap, lastTrialGap = 4_000_000, 512_000_000
)

// pollBudget lets an interpreter's threads poll for as long as that saves more processor time than
// it takes. So polling costs nothing beside other programs, but for a short trial now and then.
// With one core, or a quota of less than two, there is not even that.
//
// One budget serves the whole process, because two threads that hand work to and fro gain only if
// both poll. Threads race on it: it is only a hint.
type pollBudget struct {
	credit, nextTrial, trialGap atomics.Relaxed
	_                           [40]byte // a cache line each
}

var (
	gilPolls, lockPolls pollBudget
	// spareCores is how many cores the last trial found, besides the one for the GIL's holder.
	spareCores atomics.Relaxed
	// pollers is how many threads are polling.
	pollers atomics.Uint32
)

// allows reports whether a thread may poll now.
func (b *pollBudget) allows(now int64) bool {
	sanitizer.HideValue(b)
	if int64(b.credit.Load()) > 0 {
		return true
	}
	if now < int64(b.nextTrial.Load()) {
		return false
	}
	gap := min(max(2*b.trialGap.Load(), firstTrialGap), lastTrialGap)
	b.trialGap.Store(gap)
	b.nextTrial.Store(uint64(now) + gap)
	sanitizer.HideValue(&spareCores)
	spareCores.Store(min(uint64(bits.OnesCount64(osthread.Cores())), osthread.CoresInQuota()) - 1)
	if spareCores.Load() == 0 {
		return false
	}
	b.credit.Store(trialCredit)
	return true
}

// lacksSpareCore reports whether the last trial found no core to poll on, and the next is not due.
func (b *pollBudget) lacksSpareCore(now int64) bool {
	return spareCores.Load() == 0 && now < int64(b.nextTrial.Load())
}

// coresAreTaken reports whether there is a poller for every core.
func coresAreTaken() bool { return uint64(pollers.Load()) > spareCores.Load() }

// pollSpell is one spell of polling.
type pollSpell struct {
	budget            *pollBudget
	start, now, until int64
}

// begin starts a spell that ends by the deadline at the latest.
func (b *pollBudget) begin(deadline int64) pollSpell {
	pollers.Add(1)
	now := futex.Now()
	return pollSpell{budget: b, start: now, now: now, until: min(now+spinTime, deadline)}
}

// goesOn idles for a moment, and reports whether there is time for another look.
func (s *pollSpell) goesOn() bool {
	// This poller may be in the way of the thread that it waits for.
	if s.now-s.start > crowdedAfter && coresAreTaken() {
		osthread.Yield()
	} else {
		futex.Relax(2)
	}
	s.now = futex.Now()
	return s.now < s.until
}

// yield offers the core to other threads. One that keeps it for long is a busy neighbour, and then
// the budget pays, so that such yields soon end.
func (b *pollBudget) yield() {
	start := futex.Now()
	osthread.Yield()
	if lost := futex.Now() - start; lost >= briefHold {
		b.settle(-lost)
	}
}

// crowdedAfter, in nanoseconds, outlasts the moment of a hand-off in which both threads poll.
const crowdedAfter = 500

// end settles the spell with the budget.
func (s *pollSpell) end(savedSleeps int64) {
	pollers.Add(minusOne)
	s.budget.settle(savedSleeps*sleepCost - (s.now - s.start))
}

func (b *pollBudget) settle(gain int64) {
	credit := int64(b.credit.Load())
	if next := min(credit+gain, mostCredit); next != credit {
		b.credit.Store(uint64(next))
		if next == mostCredit {
			b.trialGap.Store(0)
		}
	}
}
