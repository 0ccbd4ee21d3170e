package recorder

import (
	"sync/atomic"

	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/record"
)

// lock returns an object's entry, or nil if there is none to keep.
func (t *Thread) lock(object uintptr) *record.Lock {
	if !wants(record.WantTables) {
		return nil
	}
	return shared().FindLock(t.actor.Process, uint64(object), true)
}

// Made starts a lock's entry afresh.
func (t *Thread) Made(object uintptr, stack record.Ref) {
	if lock := t.lock(object); lock != nil {
		lock.Made, lock.Taken = stack, 0
		atomic.StoreUint32(&lock.History, 0)
		atomic.StoreUint64(&lock.Holder, 0)
	}
}

// Holds makes the thread a lock's holder.
func (t *Thread) Holds(object uintptr, stack record.Ref) {
	if lock := t.lock(object); lock != nil {
		lock.Taken = stack
		atomic.StoreUint64(&lock.Holder, t.id)
	}
}

// Releases leaves a lock without a holder.
func (t *Thread) Releases(object uintptr) {
	if lock := t.lock(object); lock != nil {
		fact := record.ReleasedByOther
		if atomic.SwapUint64(&lock.Holder, 0) == t.id {
			fact = record.ReleasedByHolder
		}
		atomic.OrUint32(&lock.History, fact)
	}
}

// Awaits notes that the thread is about to wait for a lock, with or without a deadline.
func (t *Thread) Awaits(object uintptr) {
	if lock := t.lock(object); lock != nil && atomic.LoadUint64(&lock.Holder) == t.id {
		atomic.OrUint32(&lock.History, record.AwaitedByHolder)
	}
}

// Blocks enters the thread among those that wait without a deadline.
func (t *Thread) Blocks(kind uint8, object uintptr, stack record.Ref) {
	if !wants(record.WantTables) {
		return
	}
	t.Unblocks() // a signal handler may wait inside a wait, or jump out of one
	if wait := shared().ClaimWait(t.id); wait != nil {
		wait.Object, wait.Actor, wait.Stack, wait.Kind = uint64(object), t.actor, stack, kind
		t.wait = ccall.Address(wait)
		atomic.StoreInt64(&wait.Since, futex.Now())
	}
}

// Unblocks undoes [Thread.Blocks], if there is anything to undo.
func (t *Thread) Unblocks() {
	if t.wait == 0 {
		return
	}
	// One step, or a signal handler could free the entry first.
	if wait := atomic.SwapUintptr(&t.wait, 0); wait != 0 {
		ccall.Pointer[record.Wait](wait).Free()
	}
}
