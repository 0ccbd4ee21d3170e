//go:build interleave

package interleavetests

import (
	"strings"
	"testing"

	"libpythread/core"
	"libpythread/internal/futex"
	"libpythread/internal/interleave"
)

// asking is a waiter for the GIL whose alarm has rung, so that it has asked the holder to let go.
var asking = stage{"asking", []interleave.Event{interleave.EndOfPatience}}

func TestGIL(t *testing.T) {
	for number := range core.GILPolicyCount {
		t.Run(core.GILPolicyName(number), func(t *testing.T) {
			useGILPolicy(t, core.GILPolicyName(number))
			if core.SchedulesGIL() {
				exploreVisits(t)
				exploreComputing(t)
				exploreDepartures(t)
			}
		})
	}
}

func exploreVisits(t *testing.T) {
	explore(t, "two threads twice", bounds(2, 1), func() {
		in := newInterpreter()
		interleave.Start("A", in.thread("A").visit(2))
		interleave.Start("B", in.thread("B").visit(2))
		interleave.Race()
		in.expectNothingLeft()
	})

	for _, s := range []stage{arriving, sleeping, asking} {
		explore(t, "the holder drops and returns, with two "+s.name, bounds(1, 1), func() {
			in := newInterpreter()
			a := in.thread("A")
			a.take()
			s.start("B", in.thread("B").visit(1))
			s.start("C", in.thread("C").visit(1))
			interleave.Start("A", func() { a.drop(); a.Blocks(); a.visit(1)() })
			interleave.Race()
			in.expectNothingLeft()
			if s.name == asking.name && !strings.HasPrefix(in.takers, "AB") {
				interleave.Failf("order: %s, though B had asked", in.takers)
			}
			if s.name == sleeping.name && core.GILPolicyName(core.ActiveGILPolicy()) == "fifo" {
				expect("order", in.takers, "ABCA")
			}
		})
	}

	explore(t, "the holder flickers and leaves", bounds(1, 1), func() {
		in := newInterpreter()
		a := in.thread("A")
		a.take()
		sleeping.start("B", in.thread("B").visit(1))
		// Nothing else runs between these, so the waiter finds a holder that keeps coming back.
		for range 20 {
			a.drop()
			a.take()
		}
		interleave.Start("A", func() { a.drop(); a.visit(1)() })
		interleave.Race()
		in.expectNothingLeft()
	})
}

func exploreComputing(t *testing.T) {
	// A thread that computes leaves only when asked, and comes straight back.
	computes := func(t *pythonThread, othersLeft *counter) func() {
		return func() {
			for othersLeft.Get() > 0 {
				t.computeUntilAsked()
				t.drop()
				t.take()
			}
			t.drop()
		}
	}
	visits := func(t *pythonThread, times int, left *counter) func() {
		return func() {
			t.visit(times - 1)()
			t.take()
			left.add(-1)
			t.drop()
		}
	}

	explore(t, "a visitor gets past a computing thread twice", bounds(1, 1), func() {
		in, left := newInterpreter(), new(counter)
		left.Set(1)
		a := in.thread("A")
		a.take()
		in.runWithTimers(interleave.Start("A", computes(a, left)), interleave.Start("B", visits(in.thread("B"), 2, left)))
		in.expectNothingLeft()
	})

	explore(t, "the holder cannot hear the heir", bounds(1, 0), func() {
		in, left := newInterpreter(), new(counter)
		left.Set(1)
		a, b := in.thread("A"), in.thread("B")
		a.take()
		b.foreign = true
		in.runWithTimers(
			sleeping.start("B", b.visit(1)),
			sleeping.start("C", visits(in.thread("C"), 1, left)),
			interleave.Start("A", computes(a, left)))
		in.expectNothingLeft()
	})

	explore(t, "two visitors get past a computing thread", bounds(1, 0), func() {
		in, left := newInterpreter(), new(counter)
		left.Set(2)
		a := in.thread("A")
		a.take()
		in.runWithTimers(
			interleave.Start("A", computes(a, left)),
			interleave.Start("B", visits(in.thread("B"), 2, left)),
			interleave.Start("C", visits(in.thread("C"), 1, left)))
		in.expectNothingLeft()
	})
}

func exploreDepartures(t *testing.T) {
	explore(t, "a waiter is turned away", bounds(2, 1), func() {
		in := newInterpreter()
		a, b := in.thread("A"), in.thread("B")
		a.take()
		b.doomed = true
		sleeping.start("B", b.visit(1))
		sleeping.start("C", in.thread("C").visit(1))
		interleave.Start("A", a.drop)
		interleave.Race()
		in.expectNothingLeft()
	})

	explore(t, "a fork leaves the waiters behind", bounds(1, 1), func() {
		in := newInterpreter()
		a := in.thread("A")
		a.take()
		asking.start("B", in.thread("B").visit(1))
		sleeping.start("C", in.thread("C").visit(1))
		fork()
		interleave.Start("A", func() { a.drop(); a.visit(1)() })
		interleave.Start("D", in.thread("D").visit(1))
		interleave.Race()
		in.expectNothingLeft()
	})
}

// The GIL stops noting drops while a computing heir is on its way to look, and while that one naps.
func TestGILHolderFlickersUnnoted(t *testing.T) {
	useGILPolicy(t, "responsive")
	for name, pause := range map[string]func(){"wakes": func() {}, "naps": interleave.Settle} {
		explore(t, "the heir "+name, bounds(1, 1), func() {
			in := newInterpreter()
			a, b := in.thread("A"), in.thread("B")
			b.take()
			asking.start("A", a.visit(1))
			b.drop()
			b.take() // having been stopped, it counts as computing
			interleave.CatchUp(futex.Now() + 1_000_000)
			sleeping.start("A", func() { a.take() })
			b.drop()
			interleave.Settle()
			sleeping.start("B", b.visit(1))
			for range 20 {
				a.drop()
				a.take()
			}
			expect("attentive", in.schedule.Attentive, 0)
			pause()
			expect("waiters", in.schedule.Waiters(), 1)

			interleave.Start("A", func() { a.drop(); a.visit(1)() })
			interleave.Start("C", in.thread("C").visit(1))
			interleave.Race()
			in.expectNothingLeft()
		})
	}
}

// A visitor that came within each turn and stayed past its end could keep one thread at the front.
func TestGILTurnEndsDuringAVisit(t *testing.T) {
	useGILPolicy(t, "responsive")
	explore(t, "the next thread asks at once", bounds(0, 0), func() {
		gil := interleave.New[core.GIL]("GIL")
		a, b, visitor := interleave.New[core.GILThread]("A"), interleave.New[core.GILThread]("B"),
			interleave.New[core.GILThread]("visitor")
		look := func(thread *core.GILThread, held bool) core.GILStep {
			return gil.Look(thread, core.GILView{Interval: switchInterval, Held: held, CanAsk: true})
		}
		pass := func(nanoseconds int64) { interleave.CatchUp(futex.Now() + nanoseconds) }
		take := func(thread *core.GILThread) {
			expect("the step at a free GIL", look(thread, false), core.GILTake)
			gil.Taken(thread, switchInterval)
		}
		displace := func(holder, next *core.GILThread, after int64) {
			look(next, true)
			pass(after)
			if look(next, true) == core.GILPause && after == switchInterval {
				interleave.Failf("starvation: nobody asks after an interval")
			}
			gil.Dropped(holder)
			look(holder, false)
			take(next)
		}

		gil.Taken(a, switchInterval)
		displace(a, b, switchInterval)
		displace(b, a, switchInterval) // both now count as computing, and A's turn begins
		pass(3_000_000)
		displace(a, visitor, 0)
		pass(3_000_000)
		gil.Dropped(visitor)
		pass(100_000)
		take(a)
		if look(b, true) != core.GILAsk {
			interleave.Failf("starvation: A has been given another turn")
		}
	})
}

func TestPosixSemaphore(t *testing.T) {
	useGILPolicy(t, "responsive")
	// A thread polls only once a wait of its own has been short.
	newWaiter := func(s *core.PosixSemaphore, name string) *core.GILThread {
		thread := interleave.New[core.GILThread](name)
		interleave.Start("first wait", func() { expectOK("first wait", s.Wait(thread, futex.Now()+1_000_000)) })
		interleave.Settle()
		s.Post()
		interleave.Settle()
		return thread
	}
	newSemaphore := func() *core.PosixSemaphore {
		s := interleave.NewMortal[core.PosixSemaphore]("semaphore")
		s.Init(0, 1<<63)
		return s
	}

	explore(t, "the woken thread frees it", bounds(3, 1), func() {
		s := newSemaphore()
		thread := newWaiter(s, "A")
		interleave.Start("A", func() {
			for s.Wait(thread, futex.Never) != core.OK {
				interleave.Call(core.Forever, func() {}) // a new call, after the signal
			}
			interleave.Free(s)
		})
		interleave.Start("poster", s.Post)
		interleave.Race()
	})

	// To a sleeper, an alert is a spurious wake after which it finds the hint set.
	explore(t, "an alerted thread polls beside one that sleeps", bounds(1, 1), func() {
		s := newSemaphore()
		for _, name := range []string{"A", "B"} {
			thread := interleave.New[core.GILThread](name)
			interleave.Start(name, func() {
				thread.WokenBy(1)
				for s.Wait(thread, futex.Never) != core.OK {
					interleave.Call(core.Forever, func() {})
				}
			})
		}
		interleave.Start("poster", func() { s.Post(); s.Post() })
		interleave.Race()
		expect("permits left", s.Value(), 0)
	})

	explore(t, "a signal during the poll ends the wait", bounds(2, 0), func() {
		s := newSemaphore()
		thread := newWaiter(s, "A")
		var began interleave.Var[int64]
		waiter := interleave.Start("A", func() {
			began.Set(futex.Now())
			s.Wait(thread, futex.Never)
		})
		waiter.OnSignal(func() {
			// A poll reads the clock at once, and lasts 100 µs. At any other time a signal can slip in
			// just before the sleep, as it can with libc's semaphore.
			if elapsed := futex.Now() - began.Get(); began.Get() == 0 || elapsed < 3 || elapsed >= 100_000 {
				s.Post()
			}
			core.SignalHandled()
		})
		interleave.Race()
	})
}
