package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
)

//export pythread_lock_init
func pythread_lock_init(lock *C.pythread_lock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ccall.As[core.Lock](lock).Init()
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
	return status(ccall.As[core.Lock](lock).Acquire(int64(timeout), intr != 0))
}

//export go_lock_release
func go_lock_release(lock *C.pythread_lock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(ccall.As[core.Lock](lock).Release())
}

//export pythread_lock_locked
func pythread_lock_locked(lock *C.pythread_lock) C.int {
	if lock == nil {
		return errNull
	}
	return ccall.Truth[C.int](ccall.As[core.Lock](lock).Locked())
}
