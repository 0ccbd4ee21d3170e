package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/observe"
)

// tooManyReaders is the top bit of the value. Acquires that raced past the check have the
// whole upper half of the range to land in.
const tooManyReaders = headAsleep >> 1

// RWLock admits many readers or one writer. Threads that wait are served in arrival order,
// neighbouring readers together, so neither side starves. It is not reentrant: a second read
// acquire waits behind any writer that came in between.
type RWLock struct {
	gate   gate
	writer atomics.Relaxed // the ident of the thread that holds it for writing, or 0
}

// Init makes the lock free, with no waiters, whatever its memory held.
func (rw *RWLock) Init() {
	rw.writer.Store(0)
	rw.gate.reset(observe.WriteLock, 0)
}

// QuickAcquireRead joins the readers if no writer holds the lock and nobody waits.
func (rw *RWLock) QuickAcquireRead() bool {
	state := rw.gate.state.Load()
	return state < tooManyReaders && state&held == 0 &&
		rw.gate.state.CompareAndSwap(state, state+reader)
}

// QuickReleaseRead leaves the readers if nobody waits.
func (rw *RWLock) QuickReleaseRead() bool {
	state := rw.gate.state.Load()
	// With no reader the subtraction wraps, and a waiter's bits lie above tooManyReaders.
	return state-reader < tooManyReaders && rw.gate.state.CompareAndSwap(state, state-reader)
}

// QuickAcquireWrite takes a free lock that nobody waits for.
func (rw *RWLock) QuickAcquireWrite(self uint64) bool {
	if !rw.gate.state.CompareAndSwap(0, held) {
		return false
	}
	rw.writer.Store(self)
	return true
}

// QuickReleaseWrite releases the caller's lock if nobody waits.
func (rw *RWLock) QuickReleaseWrite(self uint64) bool {
	if rw.writer.Load() != self {
		return false
	}
	rw.writer.Store(0)
	if rw.gate.state.CompareAndSwap(held, 0) {
		return true
	}
	rw.writer.Store(self)
	return false
}

// AcquireRead returns OK, TimedOut, Interrupted, ErrOverflow, or ErrDeadlock to the writer.
func (rw *RWLock) AcquireRead(self uint64, timeout int64, interruptible bool) Status {
	if rw.writer.Load() == self {
		return ErrDeadlock
	}
	if rw.gate.state.Load()&tooManyReaders != 0 {
		return ErrOverflow
	}
	return rw.gate.acquire(observe.ReadLock, timeout, interruptible)
}

// ReleaseRead returns OK, or ErrNotLocked if there are no readers. Readers are only counted,
// so any thread may release for one.
func (rw *RWLock) ReleaseRead() Status {
	for noted := false; ; noted = true {
		state := rw.gate.state.Load()
		readers := state & valueMask / reader
		if readers == 0 {
			return ErrNotLocked
		}
		if !noted {
			observe.Note(observe.Releasing, observe.ReadLock, rw.gate.address())
		}
		var released bool
		if readers == 1 {
			released = rw.gate.open(state, state-reader, 1)
		} else {
			released = rw.gate.state.CompareAndSwap(state, state-reader)
		}
		if released {
			return OK
		}
	}
}

// AcquireWrite returns OK, TimedOut, Interrupted, or ErrDeadlock to the writer.
func (rw *RWLock) AcquireWrite(self uint64, timeout int64, interruptible bool) Status {
	if rw.writer.Load() == self {
		return ErrDeadlock
	}
	status := rw.gate.acquire(observe.WriteLock, timeout, interruptible)
	if status == OK {
		rw.writer.Store(self)
	}
	return status
}

// ReleaseWrite returns OK or ErrNotOwner.
func (rw *RWLock) ReleaseWrite(self uint64) Status {
	if rw.writer.Load() != self {
		return ErrNotOwner
	}
	rw.writer.Store(0)
	return rw.gate.releaseExclusive(observe.WriteLock)
}

// Holders returns a snapshot of the writer's ident, or 0, and the number of readers.
func (rw *RWLock) Holders() (writer, readers uint64) {
	return rw.writer.Load(), rw.gate.state.Load() & valueMask / reader
}
