//go:build interleave

package interleavetests

import (
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

func awaitEvent(e *core.Event, l limit) bool { return e.QuickWait() || l.passes(e.Wait) }

// An event waits in the same way under every policy.
func TestEvent(t *testing.T) {
	for _, s := range []stage{arriving, sleeping} {
		explore(t, "set wakes all/"+s.name, bounds(3, 1), func() {
			e := interleave.New[core.Event]("event")
			var sets counter
			for i, l := range []limit{impatient, forever} {
				s.start(threadNames[i], func() {
					if awaitEvent(e, l) {
						expect("sets before a wait returned", sets.Get(), 1)
					}
				})
			}
			interleave.Start("setter", func() { sets.add(1); e.Set() })
			interleave.Race()
			expect("set at the end", e.IsSet(), true)
		})

		explore(t, "a waiter's handler sets/"+s.name, bounds(3, 1), func() {
			e := interleave.New[core.Event]("event")
			s.start("A", func() { awaitEvent(e, impatient) }).OnSignal(e.Set)
			s.start("B", func() { awaitEvent(e, forever) })
			interleave.Race()
		})

		explore(t, "a handler sets within a clear or a set/"+s.name, bounds(3, 1), func() {
			e := interleave.New[core.Event]("event")
			s.start("A", func() { awaitEvent(e, forever) })
			interleave.Start("setter", func() { e.Clear(); e.Set() }).OnSignal(e.Set)
			interleave.Race()
			expect("set at the end", e.IsSet(), true)
		})

		explore(t, "the woken thread frees it/"+s.name, bounds(3, 2), func() {
			e := interleave.NewMortal[core.Event]("event")
			s.start("A", func() { awaitEvent(e, forever); interleave.Free(e) })
			interleave.Start("setter", e.Set)
			interleave.Race()
		})
	}

	explore(t, "set then clear wakes all who were waiting", bounds(3, 2), func() {
		e := interleave.New[core.Event]("event")
		sleeping.start("A", func() { awaitEvent(e, forever) })
		mark := e.Mark()
		sleeping.start("B", func() {
			resume := func(timeout int64, intr bool) core.Status { return e.WaitSince(mark, timeout, intr) }
			for interruptible.wait(resume) == core.Interrupted {
				interleave.Logf("resumes its wait")
			}
		})
		interleave.Start("setter", func() { e.Set(); e.Clear() })
		interleave.Race()
		expect("set at the end", e.IsSet(), false)
	})

	explore(t, "a waiter of the next round does not hide the last", bounds(3, 1), func() {
		e := interleave.New[core.Event]("event")
		first := sleeping.start("A", func() { awaitEvent(e, forever) })
		interleave.Start("B", func() { awaitEvent(e, forever) })
		interleave.Start("setter", func() {
			e.Set()
			e.Clear()
			interleave.Settle()
			expect("lost wake-up: A has returned", first.Finished(), true)
			e.Set()
		})
		interleave.Race()
	})
}
