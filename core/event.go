package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// The fields of Event.state. Sleepers compare its low half.
//
//	bits  field        meaning
//	0     eventSet     the flag
//	1     eventAsleep  threads may be sleeping on the word; never together with eventSet
//	2-63  sets         how often the flag has gone up
//
// A waiter waits for the count to move, not for the flag, so a clear cannot take back a set.
const (
	eventSet uint64 = 1 << iota
	eventAsleep
	oneSet
)

// Event is a flag that threads can wait for.
type Event struct{ state atomics.Uint64 }

func (e *Event) address() uintptr { return ccall.Address(e) }

// Init clears the flag and forgets the waiters, whatever the memory held.
func (e *Event) Init() {
	e.state.Store(0)
	observe.Note(observe.Created, observe.Event, e.address())
}

// Reinit forgets the waiters and keeps the flag.
func (e *Event) Reinit() { e.state.And(^eventAsleep) }

// QuickWait succeeds if the flag is set.
func (e *Event) QuickWait() bool { return e.state.Load()&eventSet != 0 }

// IsSet returns the flag.
func (e *Event) IsSet() bool {
	set := e.QuickWait()
	if set {
		observe.Note(observe.Acquired, observe.Event, e.address())
	}
	return set
}

// Set raises the flag and wakes every waiter. It is safe in a signal handler.
func (e *Event) Set() {
	address := e.address()
	observe.Note(observe.Releasing, observe.Event, address)
	for {
		state := e.state.Load()
		next := state
		if state&eventSet == 0 {
			next = (state+oneSet)&^eventAsleep | eventSet
		}
		// Written even when already set, so that this caller's earlier writes are published too.
		if e.state.CompareAndSwap(state, next) {
			if state&eventAsleep != 0 {
				futex.Wake(address, futex.Everyone)
			}
			return
		}
	}
}

// Clear lowers the flag.
func (e *Event) Clear() { e.state.And(^eventSet) }

// Mark is an event's state at the start of a wait.
type Mark uint64

// Mark starts a wait that [Event.WaitSince] can resume after an interruption, without missing
// a set and clear that came in between.
func (e *Event) Mark() Mark { return Mark(e.state.Load()) }

func (m Mark) passedBy(state uint64) bool {
	return uint64(m)&eventSet != 0 || state/oneSet != uint64(m)/oneSet
}

// Wait returns OK if the flag is or becomes set, else TimedOut or Interrupted.
func (e *Event) Wait(timeout int64, interruptible bool) Status {
	return e.WaitSince(e.Mark(), timeout, interruptible)
}

// WaitSince is Wait for a flag that was set at any time since the mark.
func (e *Event) WaitSince(mark Mark, timeout int64, interruptible bool) Status {
	observe.Note(observe.Trying, observe.Event, e.address())
	if mark.passedBy(e.state.Load()) {
		return noteOutcome(OK, observe.Event, e.address())
	}
	if timeout == 0 {
		return TimedOut
	}
	noteWaiting(timeout, observe.Event, e.address())
	return noteOutcome(e.wait(mark, limitAfter(timeout, interruptible)), observe.Event, e.address())
}

func (e *Event) wait(mark Mark, l limit) Status {
	if spin, worthwhile := startSpin(l); worthwhile {
		for spin.pause(1) {
			if mark.passedBy(e.state.Load()) {
				spin.succeeded()
				return OK
			}
		}
	}
	for status := OK; ; {
		state := e.state.Load()
		if mark.passedBy(state) {
			return OK
		}
		if status != OK {
			return status
		}
		if e.state.CompareAndSwap(state, state|eventAsleep) {
			status, _ = l.sleep(e.address(), uint32(state|eventAsleep))
		}
	}
}
