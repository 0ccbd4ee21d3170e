package capi

// #include "capi.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
)

//export pythread_barrier_init
func pythread_barrier_init(
	barrier *C.pythread_barrier, parties C.longlong, action C.pythread_barrier_action,
	arg unsafe.Pointer,
) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	return status(ccall.As[core.Barrier](barrier).Init(int64(parties), ccall.Address(action), uintptr(arg)))
}

//export pythread_barrier_reinit
func pythread_barrier_reinit(barrier *C.pythread_barrier) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	ccall.As[core.Barrier](barrier).Reinit()
	return statusOK
}

//export pythread_barrier_abort
func pythread_barrier_abort(barrier *C.pythread_barrier) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	ccall.As[core.Barrier](barrier).Abort()
	return statusOK
}

//export pythread_barrier_reset
func pythread_barrier_reset(barrier *C.pythread_barrier) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	ccall.As[core.Barrier](barrier).Reset()
	return statusOK
}

//export go_barrier_wait
func go_barrier_wait(
	barrier *C.pythread_barrier, party *C.barrier_party, timeout C.longlong, intr C.int,
) C.pythread_status {
	if barrier == nil {
		return errNull
	}
	return outcome(party, ccall.As[core.Barrier](barrier).Wait(ccall.As[core.Party](party), int64(timeout), intr != 0))
}

//export go_barrier_finish
func go_barrier_finish(
	barrier *C.pythread_barrier, party *C.barrier_party, actionFailed C.int,
) C.pythread_status {
	return outcome(party, ccall.As[core.Barrier](barrier).Finish(ccall.As[core.Party](party), actionFailed != 0))
}

// outcome puts the party's index where C can read it.
func outcome(party *C.barrier_party, result core.Status) C.pythread_status {
	if result == core.OK {
		party.index = C.int(ccall.As[core.Party](party).Position())
	}
	return status(result)
}

//export pythread_barrier_broken
func pythread_barrier_broken(barrier *C.pythread_barrier) C.int {
	if barrier == nil {
		return errNull
	}
	return ccall.Truth[C.int](ccall.As[core.Barrier](barrier).Broken())
}

//export pythread_barrier_parties
func pythread_barrier_parties(barrier *C.pythread_barrier) C.int {
	if barrier == nil {
		return errNull
	}
	return C.int(ccall.As[core.Barrier](barrier).Parties)
}

//export pythread_barrier_waiting
func pythread_barrier_waiting(barrier *C.pythread_barrier) C.int {
	if barrier == nil {
		return errNull
	}
	return C.int(ccall.As[core.Barrier](barrier).Waiting())
}
