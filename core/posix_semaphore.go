package core

import (
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// PosixSemaphore takes the place of libc's semaphore in one of an interpreter's sem_t. It notes
// nothing to watchers: only the caller knows which lock or wait the semaphore stands for.
type PosixSemaphore struct{ semaphore Semaphore }

// Init sets the value. The mark, whose top bit must be set, goes in the last word, where the caller
// can tell these from libc's. To the quick paths of [Semaphore] it is a bound that is never reached.
func (s *PosixSemaphore) Init(value uint32, mark uint64) {
	s.semaphore.gate.state.Store(uint64(value) * unit)
	s.semaphore.gate.line.forget()
	s.semaphore.tooMany = mark
}

// Value returns the number of permits.
func (s *PosixSemaphore) Value() uint64 { return s.semaphore.Value() }

// Try takes a permit if that needs no wait.
func (s *PosixSemaphore) Try() bool { return s.semaphore.gate.try(observe.Semaphore) }

// Post adds a permit. It is safe in a signal handler.
func (s *PosixSemaphore) Post() {
	for g := &s.semaphore.gate; ; {
		if state := g.state.Load(); g.open(state, state+unit, 1) {
			return
		}
	}
}

// Wait takes a permit for the thread. It returns OK, TimedOut or Interrupted. deadline is a time of
// the monotonic clock, in nanoseconds.
func (s *PosixSemaphore) Wait(t *GILThread, deadline int64) Status {
	l := limit{deadline: deadline, signals: futex.AsSemWait, signalsBefore: signalsHandled()}
	t.Blocks()
	if s.Try() {
		return OK
	}
	if !locksPoll() {
		return s.semaphore.gate.wait(observe.Semaphore, l)
	}
	start := futex.Now()
	t.lockWaitBegan, t.lacksSpareCore = start, lockPolls.lacksSpareCore(start)
	if t.lacksSpareCore {
		return s.semaphore.gate.wait(observe.Semaphore, l)
	}
	othersComeFirst := t.hasBeenWoken && rotationOf(ccall.Address(t)).alertSuccessor(s.word(), start)
	status := Pending
	if !othersComeFirst && t.expectsShortWait && lockPolls.allows(start) {
		if status = s.poll(l); status != Pending {
			return status
		}
	}
	if t.expectsAlert {
		status = s.awaitAlert(rotationOf(ccall.Address(t)), l)
	}
	if status == Pending {
		status = s.semaphore.gate.wait(observe.Semaphore, l)
	}
	// Twice, because a wait that slept includes the time to wake up.
	t.expectsShortWait = status == OK && futex.Now()-start < 2*spinTime
	return status
}

// locksPoll reports whether the policies let a wait for one of an interpreter's locks poll.
func locksPoll() bool { return activeGILPolicy().polls && activePolicy().spins }

func (s *PosixSemaphore) word() uintptr { return crowdWord(s.semaphore.gate.address()) }

// awaitAlert sleeps once, and polls if it was alerted. It returns Pending if the wait must go on.
func (s *PosixSemaphore) awaitAlert(own *rotation, l limit) Status {
	own.alerted.Store(0)
	own.sleepsOn.Store(uint64(s.word()))
	status := s.semaphore.gate.sleepInCrowd(observe.Semaphore, l)
	own.sleepsOn.Store(0)
	if status == Pending && own.alerted.Load() != 0 {
		return s.poll(l)
	}
	return status
}

// poll returns Pending if the wait must go on. A signal comes before a permit, because a PyMutex
// whose waiter is woken and overtaken begins another wait without a look at signals.
func (s *PosixSemaphore) poll(l limit) Status {
	spell := lockPolls.begin(l.deadline)
	for spell.goesOn() {
		if l.interrupted() {
			spell.end(0)
			return Interrupted
		}
		if s.Try() {
			spell.end(1)
			return OK
		}
	}
	spell.end(0)
	return Pending
}

// PrefersPolling reports whether the thread had better go straight to a [PosixSemaphore] than yield
// first. That is so if it awaits a notify, or has waited so lately that it seems to hand work to and fro.
func (t *GILThread) PrefersPolling(awaitsNotify bool) bool {
	now := futex.Now()
	handsOff := awaitsNotify || now-t.lockWaitBegan < 3*spinTime
	return handsOff && locksPoll() && lockPolls.allows(now)
}
