//go:build direct && linux

package seam

// #include "seam.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
)

// These compile only while the two types have one size: a uintptr constant cannot be negative.
const (
	_ = C.sizeof_our_semaphore - unsafe.Sizeof(core.PosixSemaphore{})
	_ = unsafe.Sizeof(core.PosixSemaphore{}) - C.sizeof_our_semaphore
)

func semaphoreOf(semaphore *C.our_semaphore) *core.PosixSemaphore {
	return ccall.As[core.PosixSemaphore](semaphore)
}

//export go_posix_try
func go_posix_try(semaphore *C.our_semaphore) C.bool { return C.bool(semaphoreOf(semaphore).Try()) }

//export go_posix_wait
func go_posix_wait(semaphore *C.our_semaphore, thread *C.gil_thread, deadline C.int64_t) C.int {
	return C.int(semaphoreOf(semaphore).Wait(threadOf(thread), int64(deadline)))
}

//export go_posix_init
func go_posix_init(semaphore *C.our_semaphore, value C.uint, mark C.uint64_t) {
	semaphoreOf(semaphore).Init(uint32(value), uint64(mark))
}

//export go_posix_post
func go_posix_post(semaphore *C.our_semaphore) { semaphoreOf(semaphore).Post() }

//export go_posix_value
func go_posix_value(semaphore *C.our_semaphore) C.int { return C.int(semaphoreOf(semaphore).Value()) }

//export go_signal_handled
func go_signal_handled() { core.SignalHandled() }

//export go_hand_over_time
func go_hand_over_time(current C.int64_t) C.int64_t {
	return C.int64_t(core.HandOverTime(int64(current)))
}
