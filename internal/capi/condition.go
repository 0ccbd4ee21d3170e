package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/osthread"
)

//export pythread_cond_init
func pythread_cond_init(cond *C.pythread_cond, lock *C.pythread_lock) C.pythread_status {
	if cond == nil || lock == nil {
		return errNull
	}
	ccall.As[core.Condition](cond).Init(ccall.As[core.Lock](lock), nil)
	return statusOK
}

//export pythread_cond_init_rlock
func pythread_cond_init_rlock(cond *C.pythread_cond, lock *C.pythread_rlock) C.pythread_status {
	if cond == nil || lock == nil {
		return errNull
	}
	ccall.As[core.Condition](cond).Init(nil, ccall.As[core.RLock](lock))
	return statusOK
}

//export pythread_cond_reinit
func pythread_cond_reinit(cond *C.pythread_cond) C.pythread_status {
	if cond == nil {
		return errNull
	}
	ccall.As[core.Condition](cond).Reinit()
	return statusOK
}

//export pythread_cond_wait
func pythread_cond_wait(cond *C.pythread_cond, timeout C.longlong, intr C.int) C.pythread_status {
	if cond == nil {
		return errNull
	}
	return status(ccall.As[core.Condition](cond).Wait(osthread.Ident(), int64(timeout), intr != 0))
}

//export go_cond_notify
func go_cond_notify(cond *C.pythread_cond, n C.longlong) C.pythread_status {
	if cond == nil {
		return errNull
	}
	return status(ccall.As[core.Condition](cond).Notify(osthread.Ident(), int64(n)))
}

//export pythread_cond_waiting
func pythread_cond_waiting(cond *C.pythread_cond) C.int {
	if cond == nil {
		return errNull
	}
	return C.int(ccall.As[core.Condition](cond).Waiting())
}
