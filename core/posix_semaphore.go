package core

import (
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
	l := limit{deadline: deadline, interruptible: true, signalsBefore: signalsHandled()}
	t.Blocks()
	if s.Try() {
		return OK
	}
	if !activeGILPolicy().polls || !activePolicy().spins {
		return s.semaphore.gate.wait(observe.Semaphore, l)
	}
	start := futex.Now()
	if t.expectsShortWait && lockPolls.allows(start) && s.poll(l) {
		return OK
	}
	status := s.semaphore.gate.wait(observe.Semaphore, l)
	// Twice, because a wait that slept includes the time to wake up.
	t.expectsShortWait = status == OK && futex.Now()-start < 2*spinTime
	return status
}

func (s *PosixSemaphore) poll(l limit) bool {
	spell := lockPolls.begin(l.deadline)
	for spell.goesOn() {
		if s.Try() {
			spell.end(1)
			return true
		}
	}
	spell.end(0)
	return false
}
