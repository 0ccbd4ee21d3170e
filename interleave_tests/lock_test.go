//go:build interleave

package interleavetests

import (
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

func TestLock(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		exploreMutex(t, newLock, 2)
		exploreWaiters(t, newLock, bounds(2, 1))
		exploreFairness(t, newLock)
		exploreFork(t, newLock)

		for _, s := range stagesThatDiffer() {
			explore(t, "a waiter's handler releases/"+s.name, s.trim(bounds(2, 1)), func() {
				m := newLock(false).held()
				s.start("A", func() { m.visit(impatient) }).OnSignal(func() { m.release(holder) })
				s.start("B", func() { m.visit(forever) })
				interleave.Race()
				m.expectAtRest()
			})
			explore(t, "all give up/"+s.name, s.trim(bounds(2, 1)), func() {
				m := newLock(false).held()
				a := s.start("A", func() { expect("acquired", m.visit(timed), false) })
				b := s.start("B", func() { expect("acquired", m.visit(interruptible), false) })
				interleave.Start("clock", func() {
					for !a.Finished() || !b.Finished() {
						interleave.Settle()
						a.Suffer(interleave.EndOfPatience)
						a.Suffer(interleave.Timeout)
						b.Suffer(interleave.Signal)
					}
				})
				interleave.Race()
				m.release(holder)
				m.expectAtRest()
			})
		}

		explore(t, "ping-pong", bounds(3, 1), func() {
			ping, pong := newLock(false).held(), newLock(false).held()
			interleave.Start("A", func() { ping.release(holder); pong.acquire(holder, forever); ping.release(holder) })
			interleave.Start("B", func() { ping.acquire(holder, forever); pong.release(holder); ping.acquire(holder, forever) })
			interleave.Race()
		})
	})

	explore(t, "two releases of one hold", bounds(4, 0), func() {
		l := interleave.New[core.Lock]("lock")
		lockMutex(l).held()
		var succeeded counter
		release := func() {
			if l.QuickRelease() || l.Release() == core.OK {
				succeeded.add(1)
			}
		}
		interleave.Start("A", release).OnSignal(release)
		interleave.Start("B", func() {
			if l.Release() == core.OK {
				succeeded.add(1)
			}
		})
		interleave.Race()
		expect("releases that succeeded", succeeded.Get(), 1)
		lockMutex(l).expectAtRest()
	})
}

func TestRLock(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		exploreMutex(t, newRLock, 1)
		exploreWaiters(t, newRLock, bounds(1, 1))

		explore(t, "depth and ownership", bounds(2, 1), func() {
			r := interleave.New[core.RLock]("rlock")
			m := rlockMutex(r)
			interleave.Start("A", func() {
				self := interleave.Self()
				m.acquire(self, forever)
				expect("second acquire", r.QuickAcquire(self), true)
				m.leave()
				depth, status := r.ReleaseSave(self)
				expectOK("release-save", status)
				expect("saved depth", depth, 2)
				forever.wait(func(timeout int64, intr bool) core.Status { return r.AcquireRestore(self, depth, timeout, intr) })
				m.enter()
				expectOK("inner release", r.Release(self))
				expect("owned after the inner release", r.OwnedBy(self), true)
				m.release(self)
			})
			interleave.Start("B", func() {
				m.visit(impatient)
				expect("a stranger's quick release", r.QuickRelease(interleave.Self()), false)
				expect("a stranger's release", r.Release(interleave.Self()), core.ErrNotOwner)
			})
			interleave.Race()
			m.expectAtRest()
		})
	})
}
