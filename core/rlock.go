package core

import (
	"math"

	"libpythread/internal/atomics"
	"libpythread/internal/observe"
)

// RLock is a lock that its owner may acquire again, and that only its owner may release.
type RLock struct {
	lock Lock
	// Only the holder writes these two, so a thread that reads its own ident is the owner.
	owner   atomics.Relaxed // 0 when free
	nesting atomics.Relaxed // acquires beyond the first
}

// maxNesting keeps the depth within 64 bits.
const maxNesting = math.MaxUint64 - 1

// Init makes the lock free, with no waiters, whatever its memory held.
func (r *RLock) Init() {
	r.owner.Store(0)
	r.nesting.Store(0)
	r.lock.gate.reset(observe.RLock, 0)
}

// QuickAcquire takes a lock that is the caller's already, or is free with nobody asleep on it.
func (r *RLock) QuickAcquire(self uint64) bool {
	if r.owner.Load() == self {
		return r.nest()
	}
	if !r.lock.QuickAcquire() {
		return false
	}
	r.owner.Store(self)
	return true
}

// QuickRelease releases one level of the caller's lock, unless that would have to wake someone.
func (r *RLock) QuickRelease(self uint64) bool {
	if r.owner.Load() != self {
		return false
	}
	// Spelt out, because with unnest and Lock.QuickRelease it is too large to inline.
	if nesting := r.nesting.Load(); nesting != 0 {
		r.nesting.Store(nesting - 1)
		return true
	}
	r.owner.Store(0)
	if r.lock.gate.state.CompareAndSwap(held, 0) {
		return true
	}
	r.owner.Store(self)
	return false
}

func (r *RLock) nest() bool {
	nesting := r.nesting.Load()
	if nesting == maxNesting {
		return false
	}
	r.nesting.Store(nesting + 1)
	return true
}

func (r *RLock) unnest() bool {
	nesting := r.nesting.Load()
	if nesting == 0 {
		return false
	}
	r.nesting.Store(nesting - 1)
	return true
}

// Acquire returns OK, TimedOut, Interrupted or ErrOverflow.
func (r *RLock) Acquire(self uint64, timeout int64, interruptible bool) Status {
	if !r.OwnedBy(self) {
		return r.AcquireRestore(self, 1, timeout, interruptible)
	}
	if !r.nest() {
		return ErrOverflow
	}
	return OK
}

// Release undoes one acquire. It returns OK or ErrNotOwner.
func (r *RLock) Release(self uint64) Status {
	if r.OwnedBy(self) && r.unnest() {
		return OK
	}
	_, status := r.ReleaseSave(self)
	return status
}

// ReleaseSave undoes every acquire and returns how many there were, or ErrNotOwner.
func (r *RLock) ReleaseSave(self uint64) (depth uint64, status Status) {
	if !r.OwnedBy(self) {
		return 0, ErrNotOwner
	}
	depth = r.nesting.Load() + 1
	r.nesting.Store(0)
	r.owner.Store(0)
	return depth, r.lock.gate.releaseExclusive(observe.RLock)
}

// AcquireRestore acquires the lock depth times over. The caller must not own it already.
func (r *RLock) AcquireRestore(self, depth uint64, timeout int64, interruptible bool) Status {
	if depth == 0 {
		return ErrInvalid
	}
	if r.OwnedBy(self) {
		return ErrDeadlock
	}
	status := r.lock.gate.acquire(observe.RLock, timeout, interruptible)
	if status == OK {
		r.owner.Store(self)
		r.nesting.Store(depth - 1)
	}
	return status
}

// OwnedBy reports whether the calling thread holds the lock.
func (r *RLock) OwnedBy(self uint64) bool { return r.owner.Load() == self }

// Holder returns the owner and its depth, or zeros. For any other thread it is a snapshot.
func (r *RLock) Holder() (owner, depth uint64) {
	if owner = r.owner.Load(); owner == 0 {
		return 0, 0
	}
	return owner, r.nesting.Load() + 1
}
