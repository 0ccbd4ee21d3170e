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
	lock := shared().FindLock(t.actor.Process, uint64(object))
	if lock == nil {
		if lock = shared().AddLock(t.actor, uint64(object)); lock != nil {
			t.inherit(object, lock)
		}
	}
	return lock
}

// Made starts a lock's entry afresh.
func (t *Thread) Made(object uintptr, stack record.Ref) {
	if lock := t.lock(object); lock != nil {
		*lock = record.Lock{Made: stack, PID: t.actor.PID}
		forgetHold(object)
	}
}

// Destroys frees a lock's entry.
func (t *Thread) Destroys(object uintptr) {
	if wants(record.WantTables) {
		shared().RemoveLock(t.actor.Process, uint64(object))
		forgetHold(object)
	}
}

// Holds makes the thread a lock's holder.
func (t *Thread) Holds(object uintptr, stack record.Ref) {
	t.unfinished = false
	if !wants(record.WantTables) {
		return
	}
	lock := shared().LockInFirstSlot(t.actor.Process, uint64(object))
	if lock == nil {
		if lock = t.lock(object); lock == nil {
			return
		}
	}
	if lock.First == 0 {
		lock.First = stack
	}
	lock.Holder, lock.Taken, lock.Scope, lock.State = t.id, stack, uint64(t.scope), record.Held
	t.rememberHold(object, lock)
}

// Releases leaves a lock without a holder.
func (t *Thread) Releases(object uintptr) {
	t.unfinished = false
	if !wants(record.WantTables) {
		return
	}
	lock := shared().LockInFirstSlot(t.actor.Process, uint64(object))
	if lock == nil {
		if lock = t.lock(object); lock == nil {
			return
		}
	}
	if t.holds(lock) {
		addHistory(lock, record.ReleasedByHolder)
	} else {
		addHistory(lock, record.ReleasedByOther)
	}
	lock.State = record.Free
	forgetHold(object)
}

func (t *Thread) holds(lock *record.Lock) bool {
	return lock.State == record.Held && lock.Holder == t.id
}

// addHistory spares the locked instruction when the fact is known, as it nearly always is.
func addHistory(lock *record.Lock, fact uint32) {
	if atomic.LoadUint32(&lock.History)&fact == 0 {
		atomic.OrUint32(&lock.History, fact)
	}
}

// Awaits notes that the thread is about to wait for a lock, with or without a deadline.
func (t *Thread) Awaits(object uintptr) {
	if lock := t.lock(object); lock != nil && t.holds(lock) {
		addHistory(lock, record.AwaitedByHolder)
	}
}

// Blocks enters the thread among those that wait.
func (t *Thread) Blocks(kind uint8, object uintptr, stack record.Ref, timed bool) {
	if !wants(record.WantTables) {
		return
	}
	t.Unblocks() // a signal handler may wait inside a wait, or jump out of one
	if wait := shared().ClaimWait(t.id); wait != nil {
		wait.Object, wait.Actor, wait.Stack, wait.Kind, wait.Timed = uint64(object), t.actor, stack, kind, timed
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
