package core

import (
	"math"

	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/observe"
	"libpythread/internal/sanitizer"
)

// MaxParties is the size of the largest barrier.
const MaxParties = math.MaxInt32

// Barrier lets threads through in groups of Parties. The last to arrive claims the whole group
// from the line, so the next group can start to gather at once.
//
// The action is C's to run, because no Go frame may lie under user code: when Wait returns
// RunAction, the caller runs it and then calls Finish.
//
// PYTHREAD_BARRIER_INIT writes the first three fields, so their places are ABI.
type Barrier struct {
	Parties  int64
	Action   uintptr // 0 for none
	Argument uintptr
	line     line
	broken   atomics.Uint32  // 1 if broken, else 0; written under the line's guard
	actingIn atomics.Relaxed // the fork generation that last used acting; under the guard
	acting   Lock            // keeps the actions of successive groups apart
}

// Party is a thread's state in one wait at a barrier.
type Party struct {
	Waiter
	group cohort // for the last to arrive
}

func (b *Barrier) address() uintptr { return ccall.Address(b) }

func validParties(parties int64) bool { return parties >= 1 && parties <= MaxParties }

// Init sets up an empty barrier, whatever the memory held.
func (b *Barrier) Init(parties int64, action, argument uintptr) Status {
	if !validParties(parties) {
		return ErrInvalid
	}
	b.Parties, b.Action, b.Argument = parties, action, argument
	b.Reinit()
	observe.Note(observe.Created, observe.Barrier, b.address())
	return OK
}

// Reinit makes the barrier empty and whole, without a word to its waiters.
func (b *Barrier) Reinit() {
	b.line.forget()
	b.broken.Store(0)
	b.actingIn.Store(0)
}

// Wait returns OK when the group is complete, or Broken, RunAction, or the result of Leave.
func (b *Barrier) Wait(p *Party, timeout int64, interruptible bool) Status {
	step := b.Advance(p, Begin, OK)
	if step == Pending {
		step = b.Advance(p, step, b.Await(p, timeout, interruptible))
	}
	return step
}

// Advance is the protocol of a wait (see steps.go). Its results are those of Wait, and Failed.
func (b *Barrier) Advance(p *Party, step, report Status) Status {
	result := report
	switch {
	case step == Begin:
		result = b.Arrive(p)
	case step == RunAction:
		result = b.Finish(p, report == Failed)
	case givesUp(step, report):
		result = b.Leave(p, report)
	}
	if report == Failed {
		return Failed
	}
	return result
}

func givesUp(step, report Status) bool { return step == Pending && report != OK && report != Broken }

// MayAwaitAction reports whether Advance could have to wait for another thread's action, so that
// its caller must first let go of whatever an action needs.
func MayAwaitAction(step, report Status) bool { return step == Begin || givesUp(step, report) }

// Acting reports whether an action is under way.
func (b *Barrier) Acting() bool {
	return b.actingIn.Load() == uint64(generation) && b.acting.Locked()
}

// Arrive joins the group. It returns Pending to all but the last, who gets OK or RunAction.
func (b *Barrier) Arrive(p *Party) Status {
	if !validParties(b.Parties) {
		return ErrInvalid
	}
	observe.Note(observe.Trying, observe.Barrier, b.address())
	observe.Note(observe.Releasing, observe.Barrier, b.address())
	b.line.lock()
	if b.Broken() {
		b.line.unlock()
		return Broken
	}
	b.line.push(&p.Waiter)
	if int64(b.line.length.Load()) < b.Parties {
		b.line.unlock()
		return Pending
	}
	p.group = b.line.claim(MaxParties)
	if b.Action != 0 {
		b.forgetInheritedAction()
	}
	b.line.unlock()

	sanitizer.Receive(b.address())
	observe.Note(observe.Acquired, observe.Barrier, b.address())
	if b.Action == 0 {
		p.group.dismiss(granted)
		return OK
	}
	b.acting.Acquire(Forever, false)
	if b.Broken() { // as by the action of the group before
		return b.Finish(p, false)
	}
	return RunAction
}

// forgetInheritedAction frees acting of a holder that stayed with the parent of a fork.
func (b *Barrier) forgetInheritedAction() {
	sanitizer.HideValue(&b.actingIn)
	if b.actingIn.Load() != uint64(generation) {
		b.actingIn.Store(uint64(generation))
		b.acting.Init()
	}
}

// Finish lets the group go after its action. An action that failed breaks the barrier, and a
// barrier that broke meanwhile gives the whole group Broken.
func (b *Barrier) Finish(p *Party, actionFailed bool) Status {
	if actionFailed {
		b.Abort()
	}
	broken := b.Broken()
	observe.Note(observe.Releasing, observe.Barrier, b.address())
	if p.generation == generation {
		b.acting.Release()
	} else {
		p.group = 0 // the action forked, and the group stayed with the parent
	}
	if broken {
		p.group.dismiss(refused)
		return Broken
	}
	p.group.dismiss(granted)
	return OK
}

// Await returns OK or Broken. After TimedOut or Interrupted, p is still in the group.
func (b *Barrier) Await(p *Party, timeout int64, interruptible bool) Status {
	address := b.address()
	noteWaiting(timeout, observe.Barrier, address)
	return noteOutcome(p.awaitFor(timeout, interruptible), observe.Barrier, address)
}

// Leave ends a wait for the given reason and returns that, unless the group's fate was settled
// first. As in Python, TimedOut breaks the barrier and any other only withdraws the caller.
func (b *Barrier) Leave(p *Party, reason Status) Status {
	b.line.lock()
	if !b.line.withdraw(&p.Waiter) {
		b.line.unlock()
		return b.Await(p, Forever, false)
	}
	if reason == TimedOut {
		b.turnAwayAndUnlock(1)
	} else {
		b.line.unlock()
	}
	return reason
}

// Abort breaks the barrier: present and future waiters get Broken.
func (b *Barrier) Abort() {
	b.line.lock()
	b.turnAwayAndUnlock(1)
}

// Reset gives present waiters Broken, and makes the barrier whole for future ones.
func (b *Barrier) Reset() {
	b.line.lock()
	b.turnAwayAndUnlock(0)
}

func (b *Barrier) turnAwayAndUnlock(broken uint32) {
	sanitizer.HideValue(b)
	sanitizer.Publish(b.address())
	b.broken.Store(broken)
	group := b.line.claim(MaxParties)
	b.line.unlock()
	group.dismiss(refused)
}

// Broken reports whether the barrier is broken.
func (b *Barrier) Broken() bool {
	broken := b.broken.Load() != 0
	if broken {
		sanitizer.Receive(b.address())
	}
	return broken
}

// Waiting returns the number of threads in the group that is gathering.
func (b *Barrier) Waiting() uint32 { return b.line.count() }
