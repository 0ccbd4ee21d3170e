//go:build direct && linux

package explore

// #cgo CFLAGS: -fno-omit-frame-pointer
// #include "exports.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/core/schedule"
	"libpythread/internal/ccall"
)

// These compile only while Go and C agree.
var (
	_ = [1]int{}[schedule.GoOn-C.GO_ON]
	_ = [1]int{}[schedule.Preempted-C.PREEMPTED]
	_ = [1]int{}[schedule.Rejoin-C.REJOIN]
	_ = [1]int{}[schedule.SliceEnded-C.SLICE_ENDED]
	_ = [1]int{}[core.TimedOut-C.TIMED_OUT]
	_ = [1]int{}[core.Interrupted-C.INTERRUPTED]
)

var scheduler schedule.Scheduler

func thread(record unsafe.Pointer) *schedule.Thread { return (*schedule.Thread)(record) }

//export go_explore_sheet_size
func go_explore_sheet_size() C.size_t { return C.size_t(unsafe.Sizeof(schedule.Sheet{})) }

//export go_explore_thread_size
func go_explore_thread_size() C.size_t { return C.size_t(unsafe.Sizeof(schedule.Thread{})) }

//export go_explore_orders
func go_explore_orders(sheet unsafe.Pointer) C.uint64_t {
	return C.uint64_t((*schedule.Sheet)(sheet).Plan.Orders)
}

//export go_explore_events
func go_explore_events(sheet unsafe.Pointer) C.uint32_t {
	return C.uint32_t((*schedule.Sheet)(sheet).Tally.Events)
}

//export go_explore_start
func go_explore_start(sheet, main unsafe.Pointer) {
	scheduler.Start((*schedule.Sheet)(sheet), thread(main))
}

//export go_explore_add
func go_explore_add(t unsafe.Pointer) C.uint32_t { return C.uint32_t(scheduler.Add(thread(t))) }

//export go_explore_number
func go_explore_number(t unsafe.Pointer) C.uint32_t { return C.uint32_t(thread(t).Number()) }

//export go_explore_end
func go_explore_end(t, object unsafe.Pointer) C.int {
	return ccall.Truth[C.int](scheduler.End(thread(t), uintptr(object)))
}

//export go_explore_step
func go_explore_step(t unsafe.Pointer, place C.uint32_t) C.int {
	return C.int(scheduler.Step(thread(t), uint32(place)))
}

//export go_explore_passed_yield
func go_explore_passed_yield(t unsafe.Pointer) { thread(t).PassedYield() }

//export go_explore_expect
func go_explore_expect(t, object unsafe.Pointer) { scheduler.Expect(thread(t), uintptr(object)) }

//export go_explore_wait
func go_explore_wait(t unsafe.Pointer, deadline C.int64_t) C.int {
	return ccall.Truth[C.int](scheduler.Wait(thread(t), int64(deadline)))
}

//export go_explore_await
func go_explore_await(t unsafe.Pointer) C.int { return C.int(scheduler.Await(thread(t))) }

//export go_explore_wake
func go_explore_wake(object unsafe.Pointer) { scheduler.Wake(uintptr(object)) }

//export go_explore_interrupt
func go_explore_interrupt(t unsafe.Pointer) { scheduler.Interrupt(thread(t)) }

//export go_explore_now
func go_explore_now() C.int64_t { return C.int64_t(scheduler.Now()) }

//export go_explore_read_clock
func go_explore_read_clock() C.int64_t { return C.int64_t(scheduler.Read()) }

//export go_explore_pass
func go_explore_pass(progress C.uint64_t, nanoseconds C.int64_t) C.int {
	return ccall.Truth[C.int](scheduler.Pass(uint64(progress), int64(nanoseconds)))
}

//export go_explore_glance
func go_explore_glance(into *C.explore_glance) {
	glance := scheduler.Glance()
	into.progress, into.running = C.uint64_t(glance.Progress), C.uint32_t(glance.Running)
	into.idle, into.endless, into.stopped = C.bool(glance.Idle), C.bool(glance.Endless), C.bool(glance.Stopped)
}

//export go_explore_is_astray
func go_explore_is_astray(t unsafe.Pointer) C.int {
	return ccall.Truth[C.int](scheduler.IsAstray(thread(t)))
}

//export go_explore_dismiss
func go_explore_dismiss(progress C.uint64_t, since C.int64_t) {
	scheduler.Dismiss(uint64(progress), int64(since))
}

//export go_explore_name_key
func go_explore_name_key(name unsafe.Pointer) C.uint64_t {
	return C.uint64_t(schedule.NameKey(ccall.String(uintptr(name))))
}

//export go_explore_add_place
func go_explore_add_place(name C.uint64_t, code, line, offset, traits C.uint32_t) C.uint32_t {
	return C.uint32_t(scheduler.AddPlace(schedule.Place{
		Key:  schedule.PlaceKey(uint64(name), uint32(line), uint32(offset)),
		Code: uint32(code), Line: uint32(line), Offset: uint32(offset), Traits: schedule.Traits(traits),
	}))
}

//export go_explore_note
func go_explore_note(text unsafe.Pointer) { scheduler.AddNote(ccall.String(uintptr(text))) }
