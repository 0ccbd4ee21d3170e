// Command libpythread is the shared library: the C names of what package core does.
//
// An export either has its public name, or starts with go_ and serves a C entry point that does
// a part which Go must not or need not do (see entry.h).
package main

// #include "export.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/observe"
	"libpythread/internal/osthread"
)

func main() {}

// as views a C object as the core type that lives in it.
func as[T, C any](object *C) *T { return (*T)(unsafe.Pointer(object)) }

func truth(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

// zeroIf is the result of CPython's calls that fail with -1.
func zeroIf(succeeded bool) C.int { return truth(succeeded) - 1 }

//export go_lock_destroyed
func go_lock_destroyed(lock *C.pythread_lock) {
	observe.Note(observe.Destroyed, observe.Lock, ccall.Address(lock))
}

//export go_acquire_lock
func go_acquire_lock(lock *C.pythread_lock, wait C.int) C.int {
	return C.int(go_acquire_lock_timed(lock, C.longlong(truth(wait != 0))*core.Forever, 0))
}

//export go_acquire_lock_timed
func go_acquire_lock_timed(lock *C.pythread_lock, timeout C.longlong, intr C.int) C.PyLockStatus {
	switch go_lock_acquire(lock, min(timeout, C.PY_TIMEOUT_MAX), intr) {
	case C.PYTHREAD_OK:
		return C.PY_LOCK_ACQUIRED
	case C.PYTHREAD_INTERRUPTED:
		return C.PY_LOCK_INTR
	default:
		return C.PY_LOCK_FAILURE
	}
}

//export go_start_new_thread
func go_start_new_thread(routine C.edge_routine, argument unsafe.Pointer) C.ulong {
	ident, started := core.StartDetached(ccall.Address(routine), uintptr(argument))
	if !started {
		return ^C.ulong(0)
	}
	return C.ulong(ident)
}

//export go_start_joinable_thread
func go_start_joinable_thread(routine C.edge_routine, argument unsafe.Pointer,
	ident *C.PyThread_ident_t, handle *C.PyThread_handle_t,
) C.int {
	if ident == nil || handle == nil {
		return -1
	}
	thread, started := core.StartJoinable(ccall.Address(routine), uintptr(argument))
	if started {
		*ident, *handle = C.PyThread_ident_t(thread.Ident), C.PyThread_handle_t(thread.Handle)
	}
	return zeroIf(started)
}

//export PyThread_detach_thread
func PyThread_detach_thread(handle C.PyThread_handle_t) C.int {
	return C.int(osthread.Detach(uintptr(handle)))
}

//export PyThread_join_thread
func PyThread_join_thread(handle C.PyThread_handle_t) C.int {
	return C.int(osthread.Join(uintptr(handle)))
}

//export PyThread_get_thread_native_id
func PyThread_get_thread_native_id() C.ulong { return C.ulong(osthread.NativeID()) }

//export PyThread_get_stacksize
func PyThread_get_stacksize() C.size_t { return C.size_t(core.StackSize()) }

//export PyThread_set_stacksize
func PyThread_set_stacksize(size C.size_t) C.int { return zeroIf(core.SetStackSize(uintptr(size))) }

//export PyThread_tss_create
func PyThread_tss_create(key *C.Py_tss_t) C.int {
	return zeroIf(key != nil && as[core.Key](key).Create())
}

//export PyThread_tss_is_created
func PyThread_tss_is_created(key *C.Py_tss_t) C.int {
	return truth(key != nil && as[core.Key](key).Created())
}

//export PyThread_tss_delete
func PyThread_tss_delete(key *C.Py_tss_t) {
	if key != nil {
		as[core.Key](key).Delete()
	}
}

//export PyThread_create_key
func PyThread_create_key() C.int { return C.int(osthread.CreateKey()) }

//export PyThread_delete_key
func PyThread_delete_key(key C.int) {
	if key >= 0 {
		osthread.DeleteKey(int32(key))
	}
}
