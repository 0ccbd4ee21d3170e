package interleave

import (
	"math"
	"slices"
	"unsafe"
)

// Never is the deadline of a sleep without one.
const Never = math.MaxInt64

// Outcome says why [Sleep] returned.
type Outcome uint8

// The outcomes of futex(2).
const (
	Woken Outcome = iota
	Changed
	TimedOut
	Interrupted
)

// Event is something other than a wake that ends a sleep.
type Event uint8

// The events.
const (
	noEvent Event = iota
	// SpuriousWake is also what a signal is to a sleep that is not interruptible.
	SpuriousWake
	// EndOfPatience is the passing of a deadline that core set for itself.
	EndOfPatience
	// Timeout is the passing of the caller's deadline.
	Timeout
	// Signal has a handler that does nothing.
	Signal
	handledSignal
)

func (event Event) String() string {
	return [...]string{"a wake", "a spurious wake", "the end of its patience", "its timeout", "a signal", "a signal"}[event]
}

// sleep is a thread's present or latest sleep.
type sleep struct {
	address       uintptr
	deadline      int64
	interruptible bool
	endedBy       Event
}

// queue orders the operations on one futex word's sleepers.
type queue struct {
	address uintptr
	version uint64
}

func (m *memory) touchQueue(t *Thread, address uintptr) {
	i := slices.IndexFunc(m.queues, func(q queue) bool { return q.address == address })
	if i < 0 {
		i, m.queues = len(m.queues), append(m.queues, queue{address: address})
	}
	t.absorb(m.queues[i].version)
	m.queues[i].version = t.history
}

func (t *Thread) feels(event Event) bool {
	left := t.sleep.deadline - t.clock
	switch event {
	case EndOfPatience:
		return left <= longestPatience
	case Timeout:
		return left > longestPatience && t.sleep.deadline != Never
	case Signal:
		return t.sleep.interruptible
	default:
		return true
	}
}

func (t *Thread) napping() bool { return t.sleep.deadline-t.clock <= longestNap }

// rouse ends a thread's sleep.
func (e *execution) rouse(t *Thread, event Event) {
	i := slices.Index(e.sleepers, t)
	e.sleepers = slices.Delete(e.sleepers, i, i+1)
	t.state, t.sleep.endedBy = runnable, event
	t.absorb(uint64(event))
	e.touchQueue(t, t.sleep.address)
}

// Sleep is FUTEX_WAIT with an absolute deadline.
func Sleep(word *uint32, expected uint32, deadline int64, interruptible bool) Outcome {
	e, t := active, active.current
	t.call.checkSleep(t, deadline, interruptible)
	for {
		access := Access(unsafe.Pointer(word), unsafe.Sizeof(*word), true)
		access.Read("futex compare", uint64(*word))
		t.poll = poll{}
		if *word != expected {
			return Changed
		}
		if deadline <= t.clock {
			return TimedOut
		}
		t.sleep = sleep{address: uintptr(unsafe.Pointer(word)), deadline: deadline, interruptible: interruptible}
		e.touchQueue(t, t.sleep.address)
		e.sleepers = append(e.sleepers, t)
		Logf("sleeps")
		e.block(asleep)
		if outcome, restarted := t.awaken(); !restarted {
			return outcome
		}
	}
}

func (t *Thread) awaken() (outcome Outcome, restarted bool) {
	s := t.sleep
	if active.tracing {
		Logf("is roused by %v", s.endedBy)
	}
	if s.endedBy == EndOfPatience || s.endedBy == Timeout {
		t.clock = s.deadline
		return TimedOut, false
	}
	if s.deadline-t.clock > 2*longSleep {
		t.clock += longSleep
	}
	if s.endedBy == handledSignal {
		t.runHandler()
	} else if s.endedBy != Signal {
		return Woken, false
	}
	if s.interruptible {
		t.call.Interrupted = true
		return Interrupted, false
	}
	// With SA_RESTART the kernel starts an untimed wait again, and the caller never knows.
	return Woken, s.deadline == Never && Either()
}

// Wake is FUTEX_WAKE. The kernel prefers urgent threads, so any sleeper may be the one.
func Wake(address uintptr, count int) {
	e := active
	e.point()
	e.touchQueue(e.current, address)
	if e.tracing {
		Logf("futex wake %s, up to %d", e.describe(address), count)
	}
	for ; count > 0; count-- {
		candidates := make([]*Thread, 0, 8)
		for _, t := range e.sleepers {
			if t.sleep.address == address {
				candidates = append(candidates, t)
			}
		}
		if len(candidates) == 0 {
			return
		}
		chosen := 0
		if len(candidates) > count {
			chosen = e.chooseFault(len(candidates))
		}
		e.rouse(candidates[chosen], noEvent)
	}
}

// Move is FUTEX_REQUEUE from a word that has one sleeper at most.
func Move(from, to uintptr) {
	e := active
	e.point()
	e.touchQueue(e.current, from)
	e.touchQueue(e.current, to)
	if e.tracing {
		Logf("futex move from %s to %s", e.describe(from), e.describe(to))
	}
	for _, t := range e.sleepers {
		if t.sleep.address == from {
			t.sleep.address = to
		}
	}
}
