//go:build direct && linux

package seam

// #include "seam.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
)

// These compile only while each core type fits its C type: a uintptr constant cannot be negative.
const (
	_ = C.sizeof_gil_schedule - unsafe.Sizeof(core.GIL{})
	_ = C.sizeof_gil_thread - unsafe.Sizeof(core.GILThread{})
	_ = -unsafe.Offsetof(core.GIL{}.Attentive)
)

func scheduleOf(gil *C.gil_schedule) *core.GIL      { return ccall.As[core.GIL](gil) }
func threadOf(thread *C.gil_thread) *core.GILThread { return ccall.As[core.GILThread](thread) }

//export go_choose_gil_policy
func go_choose_gil_policy(name C.uintptr_t) C.bool {
	return C.bool(core.ChooseGILPolicy(ccall.String(uintptr(name))))
}

// go_gil_policy_name stores the address of a name, and returns its length: 0 after the last.
//
//export go_gil_policy_name
func go_gil_policy_name(number C.uint, text *C.uintptr_t) C.int {
	if uint(number) >= core.GILPolicyCount {
		return 0
	}
	name := core.GILPolicyName(uint(number))
	*text = C.uintptr_t(ccall.StringAddress(name))
	return C.int(len(name))
}

//export go_gil_policy
func go_gil_policy() C.uint { return C.uint(core.ActiveGILPolicy()) }

//export go_schedules_gil
func go_schedules_gil() C.bool { return C.bool(core.SchedulesGIL()) }

//export go_gil_bars
func go_gil_bars(gil *C.gil_schedule, thread *C.gil_thread) C.bool {
	return C.bool(scheduleOf(gil).Bars(threadOf(thread)))
}

//export go_gil_look
func go_gil_look(gil *C.gil_schedule, thread *C.gil_thread, interval C.int64_t,
	held, canAsk, barred C.bool,
) C.int {
	view := core.GILView{Interval: int64(interval), Held: bool(held), CanAsk: bool(canAsk), Barred: bool(barred)}
	return C.int(scheduleOf(gil).Look(threadOf(thread), view))
}

//export go_gil_pause
func go_gil_pause(gil *C.gil_schedule, thread *C.gil_thread) { scheduleOf(gil).Pause(threadOf(thread)) }

//export go_gil_taken
func go_gil_taken(gil *C.gil_schedule, thread *C.gil_thread, interval C.int64_t) {
	scheduleOf(gil).Taken(threadOf(thread), int64(interval))
}

//export go_gil_dropped
func go_gil_dropped(gil *C.gil_schedule, thread *C.gil_thread) {
	scheduleOf(gil).Dropped(threadOf(thread))
}

//export go_gil_unlocking
func go_gil_unlocking(gil *C.gil_schedule, thread *C.gil_thread) C.uint64_t {
	return C.uint64_t(scheduleOf(gil).Unlocking(threadOf(thread)))
}

//export go_gil_wake
func go_gil_wake(waiter C.uint64_t) { core.WakeGILWaiter(uintptr(waiter)) }

//export go_gil_woken_by
func go_gil_woken_by(thread *C.gil_thread, waker C.uintptr_t) {
	threadOf(thread).WokenBy(uintptr(waker))
}
