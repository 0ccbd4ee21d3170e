package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/osthread"
)

//export pythread_rwlock_init
func pythread_rwlock_init(lock *C.pythread_rwlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ccall.As[core.RWLock](lock).Init()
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
	return status(ccall.As[core.RWLock](lock).AcquireRead(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_rwlock_release_read
func go_rwlock_release_read(lock *C.pythread_rwlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(ccall.As[core.RWLock](lock).ReleaseRead())
}

//export go_rwlock_acquire_write
func go_rwlock_acquire_write(
	lock *C.pythread_rwlock, timeout C.longlong, intr C.int,
) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(ccall.As[core.RWLock](lock).AcquireWrite(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_rwlock_release_write
func go_rwlock_release_write(lock *C.pythread_rwlock) C.pythread_status {
	if lock == nil {
		return errNull
	}
	return status(ccall.As[core.RWLock](lock).ReleaseWrite(osthread.Ident()))
}

//export pythread_rwlock_holders
func pythread_rwlock_holders(
	lock *C.pythread_rwlock, writer, readers *C.uint64_t,
) C.pythread_status {
	if lock == nil {
		return errNull
	}
	ident, count := ccall.As[core.RWLock](lock).Holders()
	report(writer, ident)
	report(readers, count)
	return statusOK
}
