// Package pybinding is the Python package's side in the library (see pybinding.h). This file has
// the steps of core's waits, one by one: C runs signal handlers between them, and the waiter keeps
// its place.
package pybinding

// #cgo CFLAGS: -fno-omit-frame-pointer
// #include "steps.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// As in layout.go, these compile only while Go and C agree.
var (
	_ [C.sizeof_condition_waiter - unsafe.Sizeof(core.Waiter{})]byte
	_ = [1]int{}[core.Pending-C.STEP_PENDING]
	_ = [1]int{}[observe.Lock-C.OBSERVED_LOCK]
	_ = [1]int{}[observe.RLock-C.OBSERVED_RLOCK]
	_ = [1]int{}[observe.WriteLock-C.OBSERVED_RWLOCK]
	_ = [1]int{}[observe.Semaphore-C.OBSERVED_SEMAPHORE]
	_ = [1]int{}[observe.Condition-C.OBSERVED_CONDITION]
	_ = [1]int{}[observe.Event-C.OBSERVED_EVENT]
	_ = [1]int{}[observe.Barrier-C.OBSERVED_BARRIER]
)

func status(s core.Status) C.pythread_status { return C.pythread_status(s) }

// outcome puts the party's index where C can read it.
func outcome(party *C.barrier_party, result core.Status) C.pythread_status {
	if result == core.OK {
		party.index = C.int(ccall.As[core.Party](party).Position())
	}
	return status(result)
}

//export go_python_start_thread
func go_python_start_thread(routine, argument unsafe.Pointer) C.ulong {
	ident, started := core.StartDetached(uintptr(routine), uintptr(argument))
	if !started {
		return ^C.ulong(0)
	}
	return C.ulong(ident)
}

//export go_python_barrier_finish
func go_python_barrier_finish(barrier *C.pythread_barrier, party *C.barrier_party, failed C.int) C.pythread_status {
	return outcome(party, ccall.As[core.Barrier](barrier).Finish(ccall.As[core.Party](party), failed != 0))
}

//export go_python_now
func go_python_now() C.longlong { return C.longlong(futex.Now()) }

//export go_python_destroyed
func go_python_destroyed(object unsafe.Pointer, kind C.int) {
	observe.Note(observe.Destroyed, observe.Kind(kind), uintptr(object))
}

//export go_python_event_mark
func go_python_event_mark(event *C.pythread_event) C.uint64_t {
	return C.uint64_t(ccall.As[core.Event](event).Mark())
}

//export go_python_event_wait
func go_python_event_wait(
	event *C.pythread_event, mark C.uint64_t, timeout C.longlong, intr C.int,
) C.pythread_status {
	return status(ccall.As[core.Event](event).WaitSince(core.Mark(mark), int64(timeout), intr != 0))
}

//export go_python_cond_init
func go_python_cond_init(cond *C.pythread_cond) C.pythread_status {
	ccall.As[core.Condition](cond).Init(nil, nil)
	return C.PYTHREAD_OK
}

//export go_python_cond_enlist
func go_python_cond_enlist(cond *C.pythread_cond, waiter *C.condition_waiter) {
	ccall.As[core.Condition](cond).Enlist(ccall.As[core.Waiter](waiter))
}

//export go_python_cond_await
func go_python_cond_await(
	cond *C.pythread_cond, waiter *C.condition_waiter, timeout C.longlong, intr C.int,
) C.pythread_status {
	return status(ccall.As[core.Condition](cond).Await(ccall.As[core.Waiter](waiter), int64(timeout), intr != 0))
}

//export go_python_cond_withdraw
func go_python_cond_withdraw(cond *C.pythread_cond, waiter *C.condition_waiter) C.int {
	return ccall.Truth[C.int](ccall.As[core.Condition](cond).Withdraw(ccall.As[core.Waiter](waiter)))
}

//export go_python_cond_wake
func go_python_cond_wake(cond *C.pythread_cond, n C.longlong) {
	ccall.As[core.Condition](cond).Wake(uint64(n))
}

// go_python_barrier_approach lets a watcher see the caller's stack, which it can only with the GIL.
//
//export go_python_barrier_approach
func go_python_barrier_approach(barrier unsafe.Pointer) {
	observe.Note(observe.Trying, observe.Barrier, uintptr(barrier))
}

//export go_python_barrier_arrive
func go_python_barrier_arrive(barrier *C.pythread_barrier, party *C.barrier_party) C.pythread_status {
	return outcome(party, ccall.As[core.Barrier](barrier).Arrive(ccall.As[core.Party](party)))
}

//export go_python_barrier_await
func go_python_barrier_await(
	barrier *C.pythread_barrier, party *C.barrier_party, timeout C.longlong, intr C.int,
) C.pythread_status {
	result := ccall.As[core.Barrier](barrier).Await(ccall.As[core.Party](party), int64(timeout), intr != 0)
	return outcome(party, result)
}

//export go_python_barrier_leave
func go_python_barrier_leave(
	barrier *C.pythread_barrier, party *C.barrier_party, reason C.pythread_status,
) C.pythread_status {
	return outcome(party, ccall.As[core.Barrier](barrier).Leave(ccall.As[core.Party](party), core.Status(reason)))
}
