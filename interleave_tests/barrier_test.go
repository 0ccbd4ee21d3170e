//go:build interleave

package interleavetests

import (
	"slices"
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

type barrier struct {
	*core.Barrier
	action   func() (failed bool)
	arrivals counter
	indices  [3]counter // how often each was given
}

// newBarrier takes nil for no action.
func newBarrier(parties int64, mortal bool, action func() bool) *barrier {
	b := &barrier{Barrier: allocate[core.Barrier]("barrier", mortal), action: action}
	var hasAction uintptr
	if action != nil {
		hasAction = 1
	}
	expectOK("init", b.Init(parties, hasAction, 0))
	return b
}

// wait does what pythread_barrier_wait does.
func (b *barrier) wait(l limit) core.Status {
	b.arrivals.add(1)
	return l.wait(func(timeout int64, intr bool) core.Status {
		party := new(core.Party)
		interleave.Local(party)
		status := b.Wait(party, timeout, intr)
		if status == core.RunAction {
			status = b.Finish(party, b.action())
		}
		if status == core.OK {
			b.indices[party.Position()].add(1)
		}
		return status
	})
}

func (b *barrier) expectGroups(groups int) {
	for i := range b.Parties {
		expect("count: threads that got one index", b.indices[i].Get(), groups)
	}
	expect("waiters at the end", b.Waiting(), 0)
}

// raceOnce has a thread for each limit wait once, and returns their results.
func (b *barrier) raceOnce(s stage, limits []limit, others ...func()) []core.Status {
	results := make([]core.Status, len(limits))
	for i, l := range limits {
		if i == int(b.Parties)-1 {
			s = arriving
		}
		s.start(threadNames[i], func() { results[i] = b.wait(l) })
	}
	for _, other := range others {
		interleave.Start("other", other)
	}
	interleave.Race()
	return results
}

// expectOneFate checks that a group passed or broke as a whole, and reports whether it passed.
func (b *barrier) expectOneFate(results []core.Status) bool {
	passed := slices.Contains(results, core.OK)
	if passed {
		b.expectGroups(1)
	} else {
		b.expectGroups(0)
	}
	return passed
}

func succeed() bool { return false }

func TestBarrier(t *testing.T) {
	explore(t, "two rounds", bounds(3, 1), func() {
		b := newBarrier(2, false, nil)
		for _, name := range threadNames[:2] {
			interleave.Start(name, func() {
				for round := 1; round <= 2; round++ {
					expectOK("wait", b.wait(forever))
					expect("all have arrived", b.arrivals.Get() >= 2*round, true)
				}
			})
		}
		interleave.Race()
		b.expectGroups(2)
	})

	for _, s := range []stage{arriving, sleeping} {
		explore(t, "a timeout breaks it for all or none/"+s.name, s.trim(bounds(2, 1)), func() {
			b := newBarrier(3, false, nil)
			results := b.raceOnce(s, []limit{timed, forever, forever})
			expect("broken", b.Broken(), !b.expectOneFate(results))
			expect("broken by a timeout", b.Broken(), results[0] == core.TimedOut)
		})

		explore(t, "abort/"+s.name, bounds(2, 1), func() {
			b := newBarrier(2, false, succeed)
			b.expectOneFate(b.raceOnce(s, []limit{timed, forever}, b.Abort))
			expect("broken", b.Broken(), true)
		})

		explore(t, "reset/"+s.name, bounds(2, 1), func() {
			b := newBarrier(2, false, nil)
			b.expectOneFate(b.raceOnce(s, []limit{forever, forever}, func() {
				b.Reset()
				interleave.Settle()
				expect("broken", b.Broken(), false)
				b.Reset() // for a thread that arrived after the first
			}))
		})

		explore(t, "a failed action breaks it/"+s.name, bounds(2, 1), func() {
			b := newBarrier(2, false, func() bool { return true })
			expect("passed", b.expectOneFate(b.raceOnce(s, []limit{timed, forever})), false)
			expect("broken", b.Broken(), true)
		})

		explore(t, "a signal only withdraws its thread/"+s.name, bounds(3, 2), func() {
			b := newBarrier(2, false, nil)
			s.start("A", func() {
				for b.wait(interruptible) == core.Interrupted {
					interleave.Logf("waits again")
				}
			})
			interleave.Start("B", func() { b.wait(forever) })
			interleave.Race()
			b.expectGroups(1)
		})

		for name, action := range map[string]func() bool{"no action": nil, "an action": succeed} {
			explore(t, "the first to return frees it/"+name+"/"+s.name, bounds(3, 1), func() {
				b := newBarrier(2, true, action)
				var returned counter
				visit := func() {
					if expectOK("wait", b.wait(forever)); returned.add(1) == 1 {
						interleave.Free(b.Barrier)
					}
				}
				s.start("A", visit)
				interleave.Start("B", visit)
				interleave.Race()
			})
		}
	}

	// As in the Python package, when a signal handler raises.
	explore(t, "a party that fails has left the group or passed with it", bounds(3, 1), func() {
		b := newBarrier(2, false, nil)
		interleave.Start("A", func() {
			interruptible.wait(func(timeout int64, intr bool) core.Status {
				party := new(core.Party)
				interleave.Local(party)
				step := b.Advance(party, core.Begin, core.OK)
				if step == core.Pending && b.Await(party, timeout, intr) == core.Interrupted {
					expect("the wait", b.Advance(party, step, core.Failed), core.Failed)
				}
				return core.OK
			})
			expect("broken", b.Broken(), false)
			interleave.Settle()
			b.Abort() // for B, if it is alone
		})
		second := core.Pending
		interleave.Start("B", func() { second = b.wait(forever) })
		interleave.Race()
		expect("B passed or was turned away", second == core.OK || second == core.Broken, true)
		expect("count: waiters at the end", b.Waiting(), 0)
	})

	explore(t, "fork", bounds(2, 1), func() {
		b := newBarrier(3, false, nil)
		sleeping.start("A", func() { b.wait(interruptible) })
		interleave.Start("B", func() { b.wait(forever) })
		interleave.Start("forker", func() {
			fork()
			for _, name := range []string{"child 1", "child 2"} {
				sleeping.start(name, func() { b.wait(forever) })
			}
			b.wait(forever)
		})
		interleave.Race()
		b.expectGroups(1)
	})

	// The policy matters only to the lock that keeps actions apart.
	underEachPolicy(t, func(t *testing.T) {
		explore(t, "actions never overlap", bounds(2, 1), func() {
			var acting, acted counter
			b := newBarrier(1, false, func() bool {
				expect("exclusion: actions under way", acting.add(1), 1)
				interleave.Yield()
				acting.add(-1)
				acted.add(1)
				return false
			})
			b.raceOnce(arriving, []limit{forever, forever})
			expect("count: actions", acted.Get(), 2)
		})

		explore(t, "the action runs before any party goes on", bounds(3, 1), func() {
			var acted counter
			b := newBarrier(2, false, func() bool { interleave.Yield(); acted.add(1); return false })
			for i, l := range []limit{timed, forever} {
				interleave.Start(threadNames[i], func() {
					if b.wait(l) == core.OK {
						expect("count: actions", acted.Get(), 1)
					}
				})
			}
			interleave.Race()
		})
	})
}
