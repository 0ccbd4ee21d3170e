// Package osthread is the operating system's threads and thread-specific keys.
package osthread

// #include "osthread.h"
import "C"

import "libpythread/internal/ccall"

// Thread is a started thread, laid out as struct started_thread.
type Thread struct {
	Ident  uint64
	Handle uintptr
}

// Start runs the C function routine(argument) on a new joinable thread. A stackSize of 0 asks
// for the platform's default.
func Start(routine, argument, stackSize uintptr) (Thread, bool) {
	thread := ccall.Pin(&Thread{})
	started := ccall.Call(C.osthread_start, routine, argument, stackSize, ccall.Address(thread))
	return *thread, started != 0
}

// Join waits for a thread to end. It returns 0 or the system's error number. No export may call
// it, because a thread can be cancelled here, and unwinding stops at a Go frame.
func Join(handle uintptr) int32 { return int32(ccall.Call(C.osthread_join, handle, 0, 0, 0)) }

// Detach lets a thread clean up after itself. It returns 0 or the system's error number.
func Detach(handle uintptr) int32 {
	return int32(ccall.Call(C.osthread_detach, handle, 0, 0, 0))
}

// NativeID returns the kernel's number for the calling thread.
func NativeID() uint64 { return uint64(ccall.Call(C.osthread_native_id, 0, 0, 0, 0)) }

// SetName names the calling thread with the length bytes at text, at most [MaxNameBytes].
func SetName(text, length uintptr) bool {
	return ccall.Call(C.osthread_set_name, text, length, 0, 0) != 0
}

// StackSizeAllowed reports whether the platform accepts size for a thread's stack.
func StackSizeAllowed(size uintptr) bool {
	return ccall.Call(C.osthread_allows_stack_size, size, 0, 0, 0) != 0
}
