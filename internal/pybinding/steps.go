// Package pybinding is the Python package's side in the library (see pybinding.h). This file lets
// C drive core's waits step by step, so that Python code can run in between.
package pybinding

// #cgo CFLAGS: -fno-omit-frame-pointer
// #include "steps.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/observe"
	"libpythread/internal/osthread"
)

// As in layout.go, these compile only while Go and C agree.
var (
	_ [C.sizeof_condition_wait - unsafe.Sizeof(core.ConditionWait{})]byte
	_ = [1]int{}[core.Failed-C.STEP_FAILED]
	_ = [1]int{}[core.Begin-C.STEP_BEGIN]
	_ = [1]int{}[core.ReleaseLock-C.STEP_RELEASE_LOCK]
	_ = [1]int{}[core.AcquireLock-C.STEP_ACQUIRE_LOCK]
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

//export go_python_start_thread
func go_python_start_thread(routine, argument unsafe.Pointer, stackSize C.size_t) C.ulong {
	thread, started := osthread.Start(uintptr(routine), uintptr(argument), uintptr(stackSize))
	if !started {
		return ^C.ulong(0)
	}
	osthread.Detach(thread.Handle)
	return C.ulong(thread.Ident)
}

//export go_python_deadline_after
func go_python_deadline_after(timeout C.longlong) C.longlong {
	return C.longlong(core.DeadlineAfter(int64(timeout)))
}

//export go_python_timeout_until
func go_python_timeout_until(deadline C.longlong) C.longlong {
	return C.longlong(core.Deadline(deadline).Timeout())
}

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

//export go_python_cond_advance
func go_python_cond_advance(cond *C.pythread_cond, wait *C.condition_wait, step, report C.int) C.int {
	progress := ccall.As[core.ConditionWait](wait)
	return C.int(ccall.As[core.Condition](cond).Advance(progress, core.Status(step), core.Status(report)))
}

//export go_python_cond_await
func go_python_cond_await(
	cond *C.pythread_cond, wait *C.condition_wait, timeout C.longlong, intr C.int,
) C.pythread_status {
	waiter := &ccall.As[core.ConditionWait](wait).Waiter
	return status(ccall.As[core.Condition](cond).Await(waiter, int64(timeout), intr != 0))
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

//export go_python_barrier_advance
func go_python_barrier_advance(barrier *C.pythread_barrier, party *C.barrier_party, step, report C.int) C.int {
	progress := ccall.As[core.Party](party)
	return C.int(ccall.As[core.Barrier](barrier).Advance(progress, core.Status(step), core.Status(report)))
}

//export go_python_barrier_await
func go_python_barrier_await(
	barrier *C.pythread_barrier, party *C.barrier_party, timeout C.longlong, intr C.int,
) C.pythread_status {
	return status(ccall.As[core.Barrier](barrier).Await(ccall.As[core.Party](party), int64(timeout), intr != 0))
}

//export go_python_barrier_may_await_action
func go_python_barrier_may_await_action(step, report C.int) C.int {
	return ccall.Truth[C.int](core.MayAwaitAction(core.Status(step), core.Status(report)))
}

//export go_python_barrier_acting
func go_python_barrier_acting(barrier *C.pythread_barrier) C.int {
	return ccall.Truth[C.int](ccall.As[core.Barrier](barrier).Acting())
}

//export go_python_barrier_position
func go_python_barrier_position(party *C.barrier_party) C.int {
	return C.int(ccall.As[core.Party](party).Position())
}
