package core

import (
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// MaxPermits is the largest value of a semaphore.
const MaxPermits = valueMask / unit

// Semaphore is a counter of permits. Its zero value has none and no bound.
//
// PYTHREAD_SEM_INIT writes the first and the last word, so their places and forms are ABI.
type Semaphore struct {
	gate    gate
	tooMany uint64 // the least value that a bounded semaphore refuses; 0 for an unbounded one
}

// Init sets the value, which for a bounded semaphore is the bound too, whatever the memory held.
func (s *Semaphore) Init(value int64, bounded bool) Status {
	if value < 0 {
		return ErrInvalid
	}
	if uint64(value) > MaxPermits {
		return ErrOverflow
	}
	s.tooMany = 0
	if bounded {
		s.tooMany = uint64(value) + 1
	}
	s.gate.reset(observe.Semaphore, uint64(value)*unit)
	return OK
}

// Reinit forgets the waiters and keeps the value.
func (s *Semaphore) Reinit() { s.gate.reset(observe.Semaphore, s.Value()*unit) }

// QuickAcquire takes a permit if there is one and no reservation.
func (s *Semaphore) QuickAcquire() bool {
	state := s.gate.state.Load()
	// With no permit the subtraction wraps, and a reservation lies above valueMask.
	return state-unit < valueMask && s.gate.state.CompareAndSwap(state, state-unit)
}

// QuickRelease adds one permit if that is allowed and nobody sleeps.
func (s *Semaphore) QuickRelease() bool {
	state := s.gate.state.Load()
	return state < valueMask && state&crowdAsleep == 0 && state/unit+1 != s.tooMany &&
		s.gate.state.CompareAndSwap(state, state+unit)
}

// Acquire takes a permit. It returns OK, TimedOut or Interrupted.
func (s *Semaphore) Acquire(timeout int64, interruptible bool) Status {
	return s.gate.acquire(observe.Semaphore, timeout, interruptible)
}

// Release adds n permits, all or none. It is safe in a signal handler.
func (s *Semaphore) Release(n int64) Status {
	if n < 1 {
		return ErrInvalid
	}
	permits := uint64(n)
	for noted := false; ; noted = true {
		state := s.gate.state.Load()
		switch value := state&valueMask/unit + permits; {
		case s.tooMany != 0 && value >= s.tooMany:
			return ErrBound
		case value > MaxPermits:
			return ErrOverflow
		}
		if !noted {
			observe.Note(observe.Releasing, observe.Semaphore, s.gate.address())
		}
		if s.gate.open(state, state+permits*unit, int32(min(n, futex.Everyone))) {
			return OK
		}
	}
}

// Value returns the number of permits.
func (s *Semaphore) Value() uint64 { return s.gate.state.Load() & valueMask / unit }
