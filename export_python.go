package main

// The steps of core's waits, one by one, for the Python package (see pythread_python.h). It runs
// signal handlers between them, and the waiter keeps its place.

// #include "export_python.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// As in layout.go, these compile only while Go and C agree.
var (
	_ [C.sizeof_edge_waiter - unsafe.Sizeof(core.Waiter{})]byte
	_ = [1]int{}[core.Pending-C.EDGE_PENDING]
	_ = [1]int{}[observe.Lock-C.EDGE_KIND_LOCK]
	_ = [1]int{}[observe.RLock-C.EDGE_KIND_RLOCK]
	_ = [1]int{}[observe.WriteLock-C.EDGE_KIND_RWLOCK]
	_ = [1]int{}[observe.Semaphore-C.EDGE_KIND_SEMAPHORE]
	_ = [1]int{}[observe.Condition-C.EDGE_KIND_CONDITION]
	_ = [1]int{}[observe.Event-C.EDGE_KIND_EVENT]
	_ = [1]int{}[observe.Barrier-C.EDGE_KIND_BARRIER]
)

//export go_python_now
func go_python_now() C.longlong { return C.longlong(futex.Now()) }

//export go_python_destroyed
func go_python_destroyed(object unsafe.Pointer, kind C.int) {
	observe.Note(observe.Destroyed, observe.Kind(kind), uintptr(object))
}

//export go_python_event_mark
func go_python_event_mark(event *C.pythread_event) C.uint64_t {
	return C.uint64_t(as[core.Event](event).Mark())
}

//export go_python_event_wait
func go_python_event_wait(
	event *C.pythread_event, mark C.uint64_t, timeout C.longlong, intr C.int,
) C.pythread_status {
	return status(as[core.Event](event).WaitSince(core.Mark(mark), int64(timeout), intr != 0))
}

//export go_python_cond_init
func go_python_cond_init(cond *C.pythread_cond) C.pythread_status {
	as[core.Condition](cond).Init(nil, nil)
	return statusOK
}

//export go_python_cond_enlist
func go_python_cond_enlist(cond *C.pythread_cond, waiter *C.edge_waiter) {
	as[core.Condition](cond).Enlist(as[core.Waiter](waiter))
}

//export go_python_cond_await
func go_python_cond_await(
	cond *C.pythread_cond, waiter *C.edge_waiter, timeout C.longlong, intr C.int,
) C.pythread_status {
	return status(as[core.Condition](cond).Await(as[core.Waiter](waiter), int64(timeout), intr != 0))
}

//export go_python_cond_withdraw
func go_python_cond_withdraw(cond *C.pythread_cond, waiter *C.edge_waiter) C.int {
	return truth(as[core.Condition](cond).Withdraw(as[core.Waiter](waiter)))
}

//export go_python_cond_wake
func go_python_cond_wake(cond *C.pythread_cond, n C.longlong) {
	as[core.Condition](cond).Wake(uint64(n))
}

// go_python_barrier_approach lets a watcher see the caller's stack, which it can only with the GIL.
//
//export go_python_barrier_approach
func go_python_barrier_approach(barrier unsafe.Pointer) {
	observe.Note(observe.Trying, observe.Barrier, uintptr(barrier))
}

//export go_python_barrier_arrive
func go_python_barrier_arrive(barrier *C.pythread_barrier, party *C.edge_party) C.pythread_status {
	return outcome(party, as[core.Barrier](barrier).Arrive(as[core.Party](party)))
}

//export go_python_barrier_await
func go_python_barrier_await(
	barrier *C.pythread_barrier, party *C.edge_party, timeout C.longlong, intr C.int,
) C.pythread_status {
	result := as[core.Barrier](barrier).Await(as[core.Party](party), int64(timeout), intr != 0)
	return outcome(party, result)
}

//export go_python_barrier_leave
func go_python_barrier_leave(
	barrier *C.pythread_barrier, party *C.edge_party, reason C.pythread_status,
) C.pythread_status {
	return outcome(party, as[core.Barrier](barrier).Leave(as[core.Party](party), core.Status(reason)))
}
