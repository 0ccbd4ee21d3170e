package core

import "libpythread/internal/observe"

// Lock is CPython's lock: not reentrant, and any thread may release it.
type Lock struct{ gate gate }

// Init makes the lock unlocked, with no waiters, whatever its memory held.
func (l *Lock) Init() { l.gate.reset(observe.Lock, 0) }

// QuickAcquire takes a free lock that nobody sleeps on.
func (l *Lock) QuickAcquire() bool { return l.gate.state.CompareAndSwap(0, held) }

// QuickRelease releases a lock that nobody sleeps on.
func (l *Lock) QuickRelease() bool { return l.gate.state.CompareAndSwap(held, 0) }

// Acquire returns OK, TimedOut or Interrupted.
func (l *Lock) Acquire(timeout int64, interruptible bool) Status {
	return l.gate.acquire(observe.Lock, timeout, interruptible)
}

// Release returns OK or ErrNotLocked. It is safe in a signal handler.
func (l *Lock) Release() Status { return l.gate.releaseExclusive(observe.Lock) }

// Locked reports whether the lock is held.
func (l *Lock) Locked() bool { return l.gate.heldExclusively() }
