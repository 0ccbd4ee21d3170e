package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
)

//export pythread_sem_init
func pythread_sem_init(sem *C.pythread_sem, value C.longlong) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(ccall.As[core.Semaphore](sem).Init(int64(value), false))
}

//export pythread_sem_init_bounded
func pythread_sem_init_bounded(sem *C.pythread_sem, value C.longlong) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(ccall.As[core.Semaphore](sem).Init(int64(value), true))
}

//export pythread_sem_reinit
func pythread_sem_reinit(sem *C.pythread_sem) C.pythread_status {
	if sem == nil {
		return errNull
	}
	ccall.As[core.Semaphore](sem).Reinit()
	return statusOK
}

//export go_sem_acquire
func go_sem_acquire(sem *C.pythread_sem, timeout C.longlong, intr C.int) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(ccall.As[core.Semaphore](sem).Acquire(int64(timeout), intr != 0))
}

//export go_sem_release
func go_sem_release(sem *C.pythread_sem, n C.longlong) C.pythread_status {
	if sem == nil {
		return errNull
	}
	return status(ccall.As[core.Semaphore](sem).Release(int64(n)))
}

//export pythread_sem_value
func pythread_sem_value(sem *C.pythread_sem) C.longlong {
	if sem == nil {
		return errNull
	}
	return C.longlong(ccall.As[core.Semaphore](sem).Value())
}
