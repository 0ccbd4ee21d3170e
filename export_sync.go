package main

// #include "export.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/osthread"
)

const (
	statusOK = C.PYTHREAD_OK
	errNull  = C.PYTHREAD_ERR_NULL
)

func status(s core.Status) C.pythread_status { return C.pythread_status(s) }

// report stores a result that the caller may have no use for.
func report(place *C.uint64_t, value uint64) {
	if place != nil {
		*place = C.uint64_t(value)
	}
}

//export pythread_set_thread_name
func pythread_set_thread_name(name *C.edge_text) C.pythread_status {
	return status(core.NameThread(ccall.Address(name)))
}

//export pythread_lock_init
func pythread_lock_init(lock *C.pythread_lock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	as[core.Lock](lock).Init()
	return statusOK
}

//export pythread_lock_reinit
func pythread_lock_reinit(lock *C.pythread_lock) C.pythread_status {
	return pythread_lock_init(lock)
}

//export go_lock_acquire
func go_lock_acquire(lock *C.pythread_lock, timeout C.longlong, intr C.int) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.Lock](lock).Acquire(int64(timeout), intr != 0))
}

//export go_lock_release
func go_lock_release(lock *C.pythread_lock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.Lock](lock).Release())
}

//export pythread_lock_locked
func pythread_lock_locked(lock *C.pythread_lock) C.int {
	if lock == nil {
		return errNull
	}
	return truth(as[core.Lock](lock).Locked())
}

//export pythread_rlock_init
func pythread_rlock_init(lock *C.pythread_rlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	as[core.RLock](lock).Init()
	return statusOK
}

//export pythread_rlock_reinit
func pythread_rlock_reinit(lock *C.pythread_rlock) C.pythread_status {
	return pythread_rlock_init(lock)
}

//export go_rlock_acquire
func go_rlock_acquire(lock *C.pythread_rlock, timeout C.longlong, intr C.int) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.RLock](lock).Acquire(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_rlock_release
func go_rlock_release(lock *C.pythread_rlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.RLock](lock).Release(osthread.Ident()))
}

//export pythread_rlock_is_owned
func pythread_rlock_is_owned(lock *C.pythread_rlock) C.int {
	if lock == nil {
		return errNull
	}
	return truth(as[core.RLock](lock).OwnedBy(osthread.Ident()))
}

//export pythread_rlock_holder
func pythread_rlock_holder(lock *C.pythread_rlock, owner, count *C.uint64_t) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ident, depth := as[core.RLock](lock).Holder()
	report(owner, ident)
	report(count, depth)
	return statusOK
}

//export pythread_rlock_release_save
func pythread_rlock_release_save(lock *C.pythread_rlock, count *C.uint64_t) C.pythread_status {
	if lock == nil || count == nil {
		return errNull
	}
	depth, result := as[core.RLock](lock).ReleaseSave(osthread.Ident())
	if result == core.OK {
		*count = C.uint64_t(depth)
	}
	return status(result)
}

//export pythread_rlock_acquire_restore
func pythread_rlock_acquire_restore(
	lock *C.pythread_rlock, count C.uint64_t, timeout C.longlong, intr C.int,
) C.pythread_status {
	if lock == nil {
		return errNull
	}
	self := osthread.Ident()
	return status(as[core.RLock](lock).AcquireRestore(self, uint64(count), int64(timeout), intr != 0))
}

//export pythread_cond_init
func pythread_cond_init(cond *C.pythread_cond, lock *C.pythread_lock) C.pythread_status {
	if cond == nil || lock == nil {
		return errNull
	}
	as[core.Condition](cond).Init(as[core.Lock](lock), nil)
	return statusOK
}

//export pythread_cond_init_rlock
func pythread_cond_init_rlock(cond *C.pythread_cond, lock *C.pythread_rlock) C.pythread_status {
	if cond == nil || lock == nil {
		return errNull
	}
	as[core.Condition](cond).Init(nil, as[core.RLock](lock))
	return statusOK
}

//export pythread_cond_reinit
func pythread_cond_reinit(cond *C.pythread_cond) C.pythread_status {
	if cond == nil {
		return errNull
	}
	as[core.Condition](cond).Reinit()
	return statusOK
}

//export pythread_cond_wait
func pythread_cond_wait(cond *C.pythread_cond, timeout C.longlong, intr C.int) C.pythread_status {
	if cond == nil {
		return errNull
	}
	return status(as[core.Condition](cond).Wait(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_cond_notify
func go_cond_notify(cond *C.pythread_cond, n C.longlong) C.pythread_status {
	if cond == nil {
		return errNull
	}
	return status(as[core.Condition](cond).Notify(osthread.Ident(), int64(n)))
}

//export pythread_cond_waiting
func pythread_cond_waiting(cond *C.pythread_cond) C.int {
	if cond == nil {
		return errNull
	}
	return C.int(as[core.Condition](cond).Waiting())
}

//export pythread_sem_init
func pythread_sem_init(sem *C.pythread_sem, value C.longlong) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(as[core.Semaphore](sem).Init(int64(value), false))
}

//export pythread_sem_init_bounded
func pythread_sem_init_bounded(sem *C.pythread_sem, value C.longlong) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(as[core.Semaphore](sem).Init(int64(value), true))
}

//export pythread_sem_reinit
func pythread_sem_reinit(sem *C.pythread_sem) C.pythread_status {
	if sem == nil {
		return errNull
	}
	as[core.Semaphore](sem).Reinit()
	return statusOK
}

//export go_sem_acquire
func go_sem_acquire(sem *C.pythread_sem, timeout C.longlong, intr C.int) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(as[core.Semaphore](sem).Acquire(int64(timeout), intr != 0))
}

//export go_sem_release
func go_sem_release(sem *C.pythread_sem, n C.longlong) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(as[core.Semaphore](sem).Release(int64(n)))
}

//export pythread_sem_value
func pythread_sem_value(sem *C.pythread_sem) C.longlong {
	if sem == nil {
		return errNull
	}
	return C.longlong(as[core.Semaphore](sem).Value())
}

//export pythread_event_init
func pythread_event_init(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	as[core.Event](event).Init()
	return statusOK
}

//export pythread_event_reinit
func pythread_event_reinit(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	as[core.Event](event).Reinit()
	return statusOK
}

//export pythread_event_set
func pythread_event_set(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	as[core.Event](event).Set()
	return statusOK
}

//export pythread_event_clear
func pythread_event_clear(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	as[core.Event](event).Clear()
	return statusOK
}

//export pythread_event_is_set
func pythread_event_is_set(event *C.pythread_event) C.int {
	if event == nil {
		return errNull
	}
	return truth(as[core.Event](event).IsSet())
}

//export go_event_wait
func go_event_wait(event *C.pythread_event, timeout C.longlong, intr C.int) C.pythread_status {
	if event == nil {
		return errNull
	}
	return status(as[core.Event](event).Wait(int64(timeout), intr != 0))
}

//export pythread_barrier_init
func pythread_barrier_init(
	barrier *C.pythread_barrier, parties C.longlong, action C.pythread_barrier_action,
	arg unsafe.Pointer,
) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	return status(as[core.Barrier](barrier).Init(int64(parties), ccall.Address(action), uintptr(arg)))
}

//export pythread_barrier_reinit
func pythread_barrier_reinit(barrier *C.pythread_barrier) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	as[core.Barrier](barrier).Reinit()
	return statusOK
}

//export pythread_barrier_abort
func pythread_barrier_abort(barrier *C.pythread_barrier) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	as[core.Barrier](barrier).Abort()
	return statusOK
}

//export pythread_barrier_reset
func pythread_barrier_reset(barrier *C.pythread_barrier) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	as[core.Barrier](barrier).Reset()
	return statusOK
}

//export go_barrier_wait
func go_barrier_wait(
	barrier *C.pythread_barrier, party *C.edge_party, timeout C.longlong, intr C.int,
) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	return outcome(party, as[core.Barrier](barrier).Wait(as[core.Party](party), int64(timeout), intr != 0))
}

//export go_barrier_finish
func go_barrier_finish(
	barrier *C.pythread_barrier, party *C.edge_party, actionFailed C.int,
) C.pythread_status {
	return outcome(party, as[core.Barrier](barrier).Finish(as[core.Party](party), actionFailed != 0))
}

// outcome puts the party's index where C can read it.
func outcome(party *C.edge_party, result core.Status) C.pythread_status {
	if result == core.OK {
		party.index = C.int(as[core.Party](party).Position())
	}
	return status(result)
}

//export pythread_barrier_broken
func pythread_barrier_broken(barrier *C.pythread_barrier) C.int {
	if barrier == nil {
		return errNull
	}
	return truth(as[core.Barrier](barrier).Broken())
}

//export pythread_barrier_parties
func pythread_barrier_parties(barrier *C.pythread_barrier) C.int {
	if barrier == nil {
		return errNull
	}
	return C.int(as[core.Barrier](barrier).Parties)
}

//export pythread_barrier_waiting
func pythread_barrier_waiting(barrier *C.pythread_barrier) C.int {
	if barrier == nil {
		return errNull
	}
	return C.int(as[core.Barrier](barrier).Waiting())
}

//export pythread_rwlock_init
func pythread_rwlock_init(lock *C.pythread_rwlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	as[core.RWLock](lock).Init()
	return statusOK
}

//export pythread_rwlock_reinit
func pythread_rwlock_reinit(lock *C.pythread_rwlock) C.pythread_status {
	return pythread_rwlock_init(lock)
}

//export go_rwlock_acquire_read
func go_rwlock_acquire_read(
	lock *C.pythread_rwlock, timeout C.longlong, intr C.int,
) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.RWLock](lock).AcquireRead(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_rwlock_release_read
func go_rwlock_release_read(lock *C.pythread_rwlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.RWLock](lock).ReleaseRead())
}

//export go_rwlock_acquire_write
func go_rwlock_acquire_write(
	lock *C.pythread_rwlock, timeout C.longlong, intr C.int,
) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.RWLock](lock).AcquireWrite(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_rwlock_release_write
func go_rwlock_release_write(lock *C.pythread_rwlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(as[core.RWLock](lock).ReleaseWrite(osthread.Ident()))
}

//export pythread_rwlock_holders
func pythread_rwlock_holders(
	lock *C.pythread_rwlock, writer, readers *C.uint64_t,
) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ident, count := as[core.RWLock](lock).Holders()
	report(writer, ident)
	report(readers, count)
	return statusOK
}
