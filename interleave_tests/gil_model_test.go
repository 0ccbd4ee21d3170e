//go:build interleave

package interleavetests

import (
	"testing"

	"github.com/stretchr/testify/require"

	"libpythread/core"
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/interleave"
)

const switchInterval = 5_000_000

// interpreter uses a core.GIL as CPython does through internal/cpython/seam/gil.c.
type interpreter struct {
	schedule core.GIL
	mutex    atomics.Uint32 // 0 free, 1 held, 2 held with sleepers
	request  atomics.Uint32 // 1 while the holder is asked to let go

	// The mutex guards these.
	held       bool
	holder     *pythonThread
	switches   int
	unlockedAt int64
	takers     string // the names of the threads that have had the GIL, in order
}

type pythonThread struct {
	core.GILThread
	name string
	in   *interpreter
	// doomed is whether the interpreter turns the thread away when it would ask or take.
	doomed bool
	// foreign is whether it is of another subinterpreter, whose requests the holder cannot hear.
	foreign bool
}

func newInterpreter() *interpreter { return interleave.New[interpreter]("interpreter") }

func (in *interpreter) thread(name string) *pythonThread {
	t := interleave.New[pythonThread](name)
	t.name, t.in = name, in
	return t
}

func (in *interpreter) lock() {
	if !in.mutex.CompareAndSwap(0, 1) {
		for in.mutex.Swap(2) != 0 {
			futex.Wait(ccall.Address(&in.mutex), 2, futex.Never, futex.NoSignal)
		}
	}
	interleave.CatchUp(in.unlockedAt)
}

func (in *interpreter) unlock() {
	in.unlockedAt = futex.Now()
	if in.mutex.Swap(0) == 2 {
		futex.Wake(ccall.Address(&in.mutex), 1)
	}
}

func (t *pythonThread) unlock() {
	var waiter uintptr
	if t.in.schedule.Attentive != 0 {
		waiter = t.in.schedule.Unlocking(&t.GILThread)
	}
	t.in.unlock()
	core.WakeGILWaiter(waiter)
}

func (t *pythonThread) awaitStep(barred bool) core.GILStep {
	in := t.in
	for switches := in.switches; ; in.lock() {
		view := core.GILView{Interval: switchInterval, Held: in.held, CanAsk: in.switches == switches, Barred: barred}
		if step := in.schedule.Look(&t.GILThread, view); step != core.GILPause {
			return step
		}
		in.unlock()
		in.schedule.Pause(&t.GILThread)
	}
}

// take reports false if the thread was turned away.
func (t *pythonThread) take() bool {
	in := t.in
	in.lock()
	if in.schedule.Attentive != 0 && !in.held && in.schedule.Bars(&t.GILThread) {
		t.awaitStep(true)
	}
	for in.held {
		if t.awaitStep(false) != core.GILAsk {
			continue
		}
		if t.doomed {
			break
		}
		if !t.foreign {
			in.request.Store(1)
			futex.Wake(ccall.Address(&in.request), 1)
		}
	}
	if t.doomed {
		t.unlock()
		return false
	}
	switched := in.holder != t
	if switched {
		in.switches++
	}
	in.held, in.holder, in.takers = true, t, in.takers+t.name
	in.request.Store(0)
	if switched || in.schedule.Attentive != 0 {
		in.schedule.Taken(&t.GILThread, switchInterval)
	}
	t.unlock()
	return true
}

func (t *pythonThread) drop() {
	t.in.lock()
	t.in.held = false
	if t.in.schedule.Attentive != 0 {
		t.in.schedule.Dropped(&t.GILThread)
	}
	t.unlock()
}

// visit returns a thread's body that takes the GIL and drops it, some times over.
func (t *pythonThread) visit(times int) func() {
	return func() {
		for range times {
			if t.take() {
				t.drop()
			}
		}
	}
}

// computeUntilAsked keeps the GIL as a thread that never makes a blocking call does.
func (t *pythonThread) computeUntilAsked() {
	for t.in.request.Load() == 0 {
		futex.Wait(ccall.Address(&t.in.request), 0, futex.Never, futex.NoSignal)
	}
}

// runWithTimers races the threads, and lets their alarms ring whenever all sleep while the GIL is
// held. Nothing may depend on an alarm while it is free.
func (in *interpreter) runWithTimers(threads ...*interleave.Thread) {
	const enoughRounds = 12
	interleave.Start("timers", func() {
		for range enoughRounds {
			interleave.Settle()
			unfinished := 0
			for _, thread := range threads {
				if !thread.Finished() {
					unfinished++
					thread.Suffer(interleave.EndOfPatience)
				}
			}
			if unfinished == 0 {
				return
			}
			if !in.held {
				interleave.Failf("lost wake-up: the GIL is free, and all who want it sleep")
			}
		}
		interleave.Failf("starvation: nobody asks the holder to let go")
	})
	interleave.Race()
}

func (in *interpreter) expectNothingLeft() {
	expect("waiters at the end", in.schedule.Waiters(), 0)
	expect("held at the end", in.held, false)
}

func useGILPolicy(t *testing.T, name string) {
	before := core.GILPolicyName(core.ActiveGILPolicy())
	require.True(t, core.ChooseGILPolicy(name))
	t.Cleanup(func() { core.ChooseGILPolicy(before) })
}
