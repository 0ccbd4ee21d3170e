//go:build interleave

package interleavetests

import (
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

type rwlock struct {
	*core.RWLock
	write   *mutex
	readers counter
}

func newRWLock(mortal bool) *rwlock {
	rw := allocate[core.RWLock]("rwlock", mortal)
	return &rwlock{RWLock: rw, write: writeMutex(rw)}
}

func (rw *rwlock) acquireRead(l limit) bool {
	passed := !rw.write.slow && rw.QuickAcquireRead() || l.passes(func(timeout int64, intr bool) core.Status {
		return rw.AcquireRead(interleave.Self(), timeout, intr)
	})
	if passed {
		rw.readers.add(1)
		expect("exclusion: writers beside a reader", rw.write.inside.Get(), 0)
	}
	return passed
}

func (rw *rwlock) releaseRead() {
	// Nothing else comes between a reader's acquire and release, so let others see it inside.
	interleave.Yield()
	rw.readers.add(-1)
	if rw.write.slow || !rw.QuickReleaseRead() {
		expectOK("read release", rw.ReleaseRead())
	}
}

// user is a thread that takes one side of the lock once.
type user struct {
	writes bool
	limit  limit
}

func reader(l limit) user { return user{false, l} }
func writer(l limit) user { return user{true, l} }

func (u user) String() string {
	if u.writes {
		return u.limit.name + "-writer"
	}
	return u.limit.name + "-reader"
}

func (rw *rwlock) visit(u user, inside func()) {
	if !u.writes && rw.acquireRead(u.limit) {
		inside()
		rw.releaseRead()
	}
	if u.writes && rw.write.acquire(interleave.Self(), u.limit) {
		expect("exclusion: readers beside a writer", rw.readers.Get(), 0)
		inside()
		rw.write.release(interleave.Self())
	}
}

// hold takes one side for the scenario, and returns what releases it.
func (rw *rwlock) hold(writes bool) (release func()) {
	if writes {
		rw.write.held()
		return func() { rw.write.release(holder) }
	}
	expect("first acquire", rw.acquireRead(try), true)
	return rw.releaseRead
}

func nothing() {}

// A reader-writer lock has a policy of its own, whichever is chosen.
func TestRWLock(t *testing.T) {
	usePolicy(t, "fifo") // for the stages that it has
	exploreMutex(t, newWriteLock, 1)
	exploreFork(t, newWriteLock)

	for _, other := range []user{reader(impatient), writer(impatient)} {
		explore(t, "full paths/a reader beside an "+other.String(), bounds(3, 1), func() {
			rw := newRWLock(false)
			rw.write.slow = true
			interleave.Start("A", func() { rw.visit(reader(forever), nothing) })
			interleave.Start("B", func() { rw.visit(other, nothing) })
			interleave.Race()
			rw.write.expectAtRest()
		})
	}

	for _, users := range [][3]user{
		{reader(forever), reader(forever), writer(impatient)},
		{reader(forever), writer(forever), writer(impatient)},
		{reader(impatient), reader(forever), writer(forever)},
	} {
		explore(t, "mixed/"+users[0].String()+","+users[1].String()+","+users[2].String(), bounds(1, 1), func() {
			rw := newRWLock(false)
			for i, u := range users {
				interleave.Start(threadNames[i], func() { rw.visit(u, nothing) })
			}
			interleave.Race()
			rw.write.expectAtRest()
		})
	}

	for _, users := range [][3]user{
		{writer(forever), reader(impatient), writer(forever)},
		{writer(forever), writer(impatient), reader(forever)},
		{writer(forever), writer(impatient), writer(forever)},
		{writer(forever), reader(forever), reader(impatient)},
		{reader(forever), writer(impatient), reader(forever)},
		{reader(forever), writer(forever), reader(impatient)},
	} {
		first, waiters := users[0], users[1:]
		explore(t, "in order/"+first.String()+","+waiters[0].String()+","+waiters[1].String(), bounds(2, 1), func() {
			rw := newRWLock(false)
			release := rw.hold(first.writes)
			var latest counter
			for i, u := range waiters {
				sleeping.start(threadNames[i], func() {
					rw.visit(u, func() {
						if latest.Get() > i && (waiters[0].writes || waiters[1].writes) {
							interleave.Failf("%s was overtaken", threadNames[i])
						}
						latest.Set(i)
					})
				})
			}
			interleave.Start("holder", release)
			interleave.Race()
			rw.write.expectAtRest()
		})
	}

	for _, holderWrites := range []bool{false, true} {
		waiter := user{!holderWrites, forever}
		explore(t, "newcomers cannot starve a "+waiter.String(), bounds(2, 1), func() {
			rw := newRWLock(false)
			release := rw.hold(holderWrites)
			var served counter
			sleeping.start("A", func() { rw.visit(waiter, func() { served.add(1) }) })
			interleave.Start("B", func() {
				rw.visit(user{holderWrites, forever}, func() { expect("waiters served first", served.Get(), 1) })
			})
			interleave.Start("holder", release)
			interleave.Race()
			rw.write.expectAtRest()
		})

		for _, s := range stagesThatDiffer() {
			explore(t, "a woken "+waiter.String()+" frees it/"+s.name, bounds(3, 2), func() {
				rw := newRWLock(true)
				release := rw.hold(holderWrites)
				s.start("A", func() { rw.visit(waiter, nothing); rw.write.free() })
				interleave.Start("holder", release)
				interleave.Race()
			})
		}
	}

	// In the next two no reader leaves, so each must be let in without the help of a release.
	for _, s := range stagesThatDiffer() {
		explore(t, "readers enter together/"+s.name, s.trim(bounds(2, 1)), func() {
			rw := newRWLock(false)
			release := rw.hold(true)
			s.start("A", func() { rw.acquireRead(impatient) })
			s.start("B", func() { rw.acquireRead(forever) })
			interleave.Start("holder", release)
			interleave.Race()
			_, readers := rw.Holders()
			expect("count: readers", int(readers), rw.readers.Get())
		})
	}
	explore(t, "a writer that gives up lets readers in", bounds(2, 1), func() {
		rw := newRWLock(false)
		rw.hold(false)
		w := sleeping.start("writer", func() { rw.visit(writer(timed), nothing) })
		sleeping.start("A", func() { rw.acquireRead(forever) })
		interleave.Start("B", func() { rw.acquireRead(forever) })
		w.Suffer(interleave.Timeout)
		interleave.Race()
		expect("quick read acquire at the end", rw.QuickAcquireRead(), true)
	})
}
