package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// The fields of gate.state.
//
//	bits   field        meaning
//	0      crowdAsleep  threads may be sleeping, in no line, on the low half of the word
//	1-46   value        Lock: held or 0.  Semaphore: permits.  RWLock: held, or a count of readers
//	47     headAsleep   the head of the line may be sleeping on the high half of the word, and
//	                    so may threads that a condition over this lock has notified
//	48-63  reservation  this generation's stamp: only the head of the line may pass.
//	                    0 or another generation's: anyone may
//
// A sleeper sets its bit only while the value keeps it out, and every change that could let it
// in clears both bits in the same step and then wakes. Each bit lies in the half that its
// sleepers compare, so a thread cannot fall asleep after missing that step.
const (
	crowdAsleep uint64 = 1 << 0
	unit        uint64 = 1 << 1
	headAsleep  uint64 = 1 << 47

	valueMask        = headAsleep - unit
	sleeperMask      = crowdAsleep | headAsleep
	reservationShift = 48
	reservationMask  = ^uint64(1<<reservationShift - 1)

	held   = unit
	reader = 2 * unit
)

// gate is the mechanism under Lock, Semaphore and RWLock, which differ in what the value means.
//
// A release is one compare-and-swap, followed at most by wakes, which need only an address.
// The line is for waiters alone. That is what makes a release safe in a signal handler, and
// lets the thread that it admits free the gate at once.
type gate struct {
	state atomics.Uint64
	line  line
}

func (g *gate) address() uintptr { return ccall.Address(g) }

// The two futex words. Every supported platform is little-endian.
func crowdWord(gateAddress uintptr) uintptr { return gateAddress }
func headWord(gateAddress uintptr) uintptr  { return gateAddress + 4 }

// admit returns the state with one more holder of the given kind, if the value allows one.
func admit(kind observe.Kind, state uint64) (uint64, bool) {
	switch kind {
	case observe.Semaphore:
		return state - unit, state&valueMask != 0
	case observe.ReadLock:
		return state + reader, state&held == 0
	default:
		return state | held, state&valueMask == 0
	}
}

func reserved(state uint64) bool { return uint16(state>>reservationShift) == generation }

func withReservation(state uint64) uint64 {
	return state&^reservationMask | uint64(generation)<<reservationShift
}

// admitNewcomer is admit for a thread that is not the head of the line. It also drops a
// reservation inherited through fork, which would keep the quick paths failing.
func admitNewcomer(kind observe.Kind, state uint64) (uint64, bool) {
	next, open := admit(kind, state)
	return next &^ reservationMask, open && !reserved(state)
}

// try passes the gate if that needs no wait.
func (g *gate) try(kind observe.Kind) bool {
	for {
		state := g.state.Load()
		next, open := admitNewcomer(kind, state)
		if !open {
			return false
		}
		if g.state.CompareAndSwap(state, next) {
			return true
		}
	}
}

// acquire passes the gate, or returns TimedOut or Interrupted.
func (g *gate) acquire(kind observe.Kind, timeout int64, interruptible bool) Status {
	observe.Note(observe.Trying, kind, g.address())
	status := OK
	if !g.try(kind) {
		if timeout == 0 {
			return TimedOut
		}
		noteWaiting(timeout, kind, g.address())
		status = g.wait(kind, limitAfter(timeout, interruptible))
	}
	if status == OK && timeout >= 0 {
		observe.Note(observe.Bounded, kind, g.address())
	}
	return noteOutcome(status, kind, g.address())
}

// open changes the state to next, whose value lets count more threads in, and wakes them.
// It fails if the state is no longer the one given.
func (g *gate) open(state, next uint64, count int32) bool {
	address := g.address()
	if !g.state.CompareAndSwap(state, next&^sleeperMask) {
		return false
	}
	if state&headAsleep != 0 {
		futex.Wake(headWord(address), futex.Everyone)
	}
	if state&crowdAsleep != 0 {
		futex.Wake(crowdWord(address), count)
	}
	return true
}

// wakeHeadWordAtRelease has the release of an exclusive gate wake all who sleep on its head word.
func (g *gate) wakeHeadWordAtRelease() {
	for {
		state := g.state.Load()
		if state&held == 0 { // any thread may release a Lock, and one has
			futex.Wake(headWord(g.address()), futex.Everyone)
			return
		}
		if g.state.CompareAndSwap(state, state|headAsleep) {
			return
		}
	}
}

// releaseExclusive undoes an acquire by the only holder.
func (g *gate) releaseExclusive(kind observe.Kind) Status {
	if !g.heldExclusively() {
		return ErrNotLocked
	}
	observe.Note(observe.Releasing, kind, g.address())
	for {
		state := g.state.Load()
		if state&held == 0 {
			return ErrNotLocked
		}
		if g.open(state, state&^held, 1) {
			return OK
		}
	}
}

func (g *gate) heldExclusively() bool { return g.state.Load()&held != 0 }

// reset sets the state and forgets every waiter. No other thread may be using the gate.
func (g *gate) reset(kind observe.Kind, state uint64) {
	g.state.Store(state)
	g.line.forget()
	observe.Note(observe.Created, kind, g.address())
}
