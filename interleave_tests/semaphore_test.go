//go:build interleave

package interleavetests

import (
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

// semaphore keeps its own account of a core.Semaphore's permits.
type semaphore struct {
	*core.Semaphore
	permits counter // released, or about to be, less acquired
}

func newSemaphore(value int) *semaphore {
	s := &semaphore{Semaphore: interleave.New[core.Semaphore]("semaphore")}
	expectOK("init", s.Init(int64(value), false))
	s.permits.Set(value)
	return s
}

func (s *semaphore) take(l limit) {
	if (s.QuickAcquire() || l.passes(s.Acquire)) && s.permits.add(-1) < 0 {
		interleave.Failf("count: more acquires than permits")
	}
}

func (s *semaphore) give(n int) {
	s.permits.add(n)
	if n > 1 || !s.QuickRelease() {
		expectOK("release", s.Release(int64(n)))
	}
}

func (s *semaphore) expectConserved() {
	expect("count: permits at the end", int(s.Value()), s.permits.Get())
	s.give(1)
	expect("quick acquire at the end", s.QuickAcquire(), true)
}

func TestSemaphore(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		exploreMutex(t, newBinarySemaphore, 2)
		exploreWaiters(t, newBinarySemaphore, bounds(1, 1))
		exploreFairness(t, newBinarySemaphore)
		exploreFork(t, newBinarySemaphore)
		for _, s := range stagesThatDiffer() {
			exploreReleases(t, s)
		}
		exploreMixedStages(t)
	})

	explore(t, "the bound holds", bounds(4, 0), func() {
		s := interleave.New[core.Semaphore]("semaphore")
		semaphoreMutex(s).held()
		var succeeded counter
		release := func() {
			if s.QuickRelease() || s.Release(1) == core.OK {
				succeeded.add(1)
			}
		}
		interleave.Start("A", release).OnSignal(release)
		interleave.Start("B", release)
		interleave.Race()
		expect("count: releases that succeeded", succeeded.Get(), 1)
		expect("count: permits at the end", s.Value(), 1)
	})
}

// In these nobody who takes a permit gives it back, so no later release can make up for a wake
// that was not passed on.
func exploreReleases(t *testing.T, at stage) {
	release := func(name string, within interleave.Bounds, limits []limit, releases ...int) {
		explore(t, name+"/"+at.name, at.trim(within), func() {
			s := newSemaphore(0)
			for i, l := range limits {
				at.start(threadNames[i], func() { s.take(l) })
			}
			interleave.Start("giver", func() {
				for _, n := range releases {
					s.give(n)
				}
			})
			interleave.Race()
			s.expectConserved()
		})
	}
	release("one and one for two", bounds(2, 1), []limit{impatient, forever}, 1, 1)
	release("two for two", bounds(2, 1), []limit{forever, impatient}, 2)
	if at.events != nil {
		release("two and one for three", bounds(1, 1), []limit{impatient, forever, forever}, 2, 1)
	}

	explore(t, "one permit and a waiter who gives up/"+at.name, at.trim(bounds(2, 1)), func() {
		s := newSemaphore(0)
		at.start("A", func() {
			if impatient.passes(s.Acquire) {
				expectOK("release", s.Release(1))
			}
		})
		at.start("B", func() { s.take(forever) })
		interleave.Start("giver", func() {
			s.give(1)
			interleave.Settle()
			expect("lost wake-up: permits left while B sleeps", s.Value(), 0)
			s.give(1)
		})
		interleave.Race()
		s.expectConserved()
	})

	explore(t, "a waiter's handler releases/"+at.name, at.trim(bounds(2, 1)), func() {
		s := newSemaphore(0)
		at.start("A", func() { s.take(forever); s.give(1) }).OnSignal(func() { s.give(1) })
		at.start("B", func() { s.take(interruptible); s.give(1) })
		interleave.Race()
		s.expectConserved()
	})

	explore(t, "a handler releases within a release/"+at.name, bounds(1, 1), func() {
		s := newSemaphore(0)
		at.start("A", func() { s.take(forever) })
		at.start("B", func() { s.take(forever) })
		interleave.Start("giver", func() { s.give(1) }).OnSignal(func() { s.give(1) })
		interleave.Race()
		s.expectConserved()
	})
}

// exploreMixedStages has sleepers in the crowd while the head of the line holds a reservation.
func exploreMixedStages(t *testing.T) {
	if len(stagesThatDiffer()) < len(allStages) {
		return
	}
	for _, head := range []stage{overtaken, starving} {
		explore(t, "a crowd beside the line/"+head.name, bounds(1, 1), func() {
			s := newSemaphore(0)
			first := interleave.Start("A", func() { s.take(impatient) })
			sleeping.start("B", func() { s.take(forever) })
			sleeping.start("C", func() { s.take(forever) })
			head.advance(first)
			interleave.Start("giver", func() { s.give(1); s.give(2) })
			interleave.Race()
			s.expectConserved()
		})
	}
}
