//go:build interleave

package interleavetests

import (
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

// exploreMutex is what every mutex must survive. Two threads get one more preemption than three.
func exploreMutex(t *testing.T, newMutex mutexMaker, preemptions int) {
	for _, paths := range []string{"quick paths", "full paths"} {
		explore(t, "two threads twice/"+paths, bounds(preemptions+1, 1), func() {
			m := newMutex(false)
			m.slow = paths == "full paths"
			interleave.Start("A", func() { m.visit(forever); m.visit(forever) })
			interleave.Start("B", func() { m.visit(impatient); m.visit(try) })
			interleave.Race()
			m.expectAtRest()
		})
	}
	explore(t, "three threads", bounds(preemptions, 1), func() {
		m := newMutex(false)
		for i, l := range []limit{forever, forever, impatient} {
			interleave.Start(threadNames[i], func() { m.visit(l) })
		}
		interleave.Race()
		m.expectAtRest()
	})
	for _, s := range stagesThatDiffer() {
		explore(t, "the woken thread frees it/"+s.name, bounds(preemptions+1, 2), func() {
			m := newMutex(true).held()
			s.start("A", func() { m.visit(forever); m.free() })
			interleave.Start("holder", func() { m.release(holder) })
			interleave.Race()
		})
	}
}

// exploreWaiters has the holder release and come back while two others wait.
func exploreWaiters(t *testing.T, newMutex mutexMaker, within interleave.Bounds) {
	for _, s := range stagesThatDiffer() {
		for _, limits := range [][]limit{{impatient, forever}, {forever, impatient}} {
			if s.events == nil && limits[0] == forever {
				continue // arrivals come in either order anyway
			}
			explore(t, "two waiters/"+s.name+"/"+named(limits), s.trim(within), func() {
				m := newMutex(false).held()
				for i, l := range limits {
					s.start(threadNames[i], func() { m.visit(l) })
				}
				interleave.Start("holder", func() { m.release(holder); m.visit(forever) })
				interleave.Race()
				m.expectAtRest()
			})
		}
	}
}

// exploreOrder checks that waiters who have reached the stage pass in order, ahead of a newcomer.
func exploreOrder(t *testing.T, newMutex mutexMaker, s stage, waiters int) {
	explore(t, "no overtaking", bounds(2, 1), func() {
		m := newMutex(false).held()
		var passed counter
		for i := range waiters {
			s.start(threadNames[i], func() {
				m.acquire(interleave.Self(), forever)
				expect("place in the order", passed.add(1), i+1)
				m.release(interleave.Self())
			})
		}
		interleave.Start("holder", func() {
			m.release(holder)
			m.acquire(holder, forever)
			expect("waiters that passed before the newcomer", passed.Get(), waiters)
			m.release(holder)
		})
		interleave.Race()
		m.expectAtRest()
	})
}

// exploreFairness checks what the policy in force promises.
func exploreFairness(t *testing.T, newMutex mutexMaker) {
	switch core.ActivePolicyName() {
	case "fifo":
		exploreOrder(t, newMutex, sleeping, 2)
	case "adaptive":
		exploreOrder(t, newMutex, starving, 1)
	}
}

// exploreFork has the holder fork while others are anywhere in their waits.
func exploreFork(t *testing.T, newMutex mutexMaker) {
	for _, s := range stagesThatDiffer() {
		explore(t, "fork/"+s.name, bounds(1, 1), func() {
			m := newMutex(false).held()
			s.start("A", func() { m.visit(impatient) })
			s.start("B", func() { m.visit(forever) })
			interleave.Start("holder", func() {
				if fork(); interleave.Either() {
					starving.start("child", func() { m.visit(forever) })
				}
				m.release(holder)
			})
			interleave.Race()
			expect("acquire in the child", m.visit(try), true)
			m.expectAtRest()
		})
	}
}
