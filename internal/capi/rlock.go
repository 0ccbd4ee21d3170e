package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/osthread"
)

//export pythread_rlock_init
func pythread_rlock_init(lock *C.pythread_rlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ccall.As[core.RLock](lock).Init()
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
	return status(ccall.As[core.RLock](lock).Acquire(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_rlock_release
func go_rlock_release(lock *C.pythread_rlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(ccall.As[core.RLock](lock).Release(osthread.Ident()))
}

//export pythread_rlock_is_owned
func pythread_rlock_is_owned(lock *C.pythread_rlock) C.int {
	if lock == nil {
		return errNull
	}
	return ccall.Truth[C.int](ccall.As[core.RLock](lock).OwnedBy(osthread.Ident()))
}

//export pythread_rlock_holder
func pythread_rlock_holder(lock *C.pythread_rlock, owner, count *C.uint64_t) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ident, depth := ccall.As[core.RLock](lock).Holder()
	report(owner, ident)
	report(count, depth)
	return statusOK
}

//export pythread_rlock_release_save
func pythread_rlock_release_save(lock *C.pythread_rlock, count *C.uint64_t) C.pythread_status {
	if lock == nil || count == nil {
		return errNull
	}
	depth, result := ccall.As[core.RLock](lock).ReleaseSave(osthread.Ident())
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
	return status(ccall.As[core.RLock](lock).AcquireRestore(self, uint64(count), int64(timeout), intr != 0))
}
