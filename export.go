// Command libpythread is the shared library. This file exports CPython's thread API, pythread.h,
// and its imports bring in the rest.
//
// An export either has its public name, or starts with go_ and serves a C entry point that does
// a part which Go must not or need not do (see entry.c).
package main

/*
// The recorder follows frame pointers back to the program's call.
#cgo CFLAGS: -fno-omit-frame-pointer

// With the public header here, the C compiler checks each export against its declaration.
#include "internal/direct/direct.h"
#include "pythread.h"

// What PyThread_allocate_lock allocates: a core.Lock, without pythread_lock's room to grow.
typedef struct { uint64_t words[3]; } bare_lock;

// cgo has no other way to write this in a signature.
typedef void (*thread_routine)(void *);
*/
import "C"

import (
	"unsafe"

	"libpythread/core"
	_ "libpythread/internal/capi" // pythread_sync.h, and what runs at load
	"libpythread/internal/ccall"
	_ "libpythread/internal/cpython"      // the way in front of a shared libpython
	_ "libpythread/internal/cpython/seam" // the way beneath any interpreter
	_ "libpythread/internal/explore"      // the scheduler of pythread explore
	"libpythread/internal/observe"
	"libpythread/internal/osthread"
	_ "libpythread/internal/pybinding" // the methods of the Python package
)

// These compile only while each core type fits its C type: a uintptr constant cannot be negative.
const (
	_ = C.sizeof_bare_lock - unsafe.Sizeof(core.Lock{})
	_ = C.sizeof_Py_tss_t - unsafe.Sizeof(core.Key{})
)

func main() {}

// zeroIf is the result of CPython's calls that fail with -1.
func zeroIf(succeeded bool) C.int {
	if succeeded {
		return 0
	}
	return -1
}

//export go_policy
func go_policy() C.uint64_t { return C.uint64_t(ccall.StringAddress(core.ActivePolicyName())) }

//export go_lock_destroyed
func go_lock_destroyed(lock *C.bare_lock) {
	observe.Note(observe.Destroyed, observe.Lock, ccall.Address(lock))
}

//export go_acquire_lock
func go_acquire_lock(lock *C.bare_lock, wait C.int) C.int {
	if wait == 0 {
		return C.int(go_acquire_lock_timed(lock, 0, 0))
	}
	return C.int(go_acquire_lock_timed(lock, core.Forever, 0))
}

//export go_acquire_lock_timed
func go_acquire_lock_timed(lock *C.bare_lock, timeout C.longlong, intr C.int) C.PyLockStatus {
	if lock == nil {
		return C.PY_LOCK_FAILURE
	}
	switch ccall.As[core.Lock](lock).Acquire(int64(min(timeout, C.PY_TIMEOUT_MAX)), intr != 0) {
	case core.OK:
		return C.PY_LOCK_ACQUIRED
	case core.Interrupted:
		return C.PY_LOCK_INTR
	default:
		return C.PY_LOCK_FAILURE
	}
}

//export go_start_new_thread
func go_start_new_thread(routine C.thread_routine, argument unsafe.Pointer) C.ulong {
	ident, started := core.StartDetached(ccall.Address(routine), uintptr(argument))
	if !started {
		return ^C.ulong(0)
	}
	return C.ulong(ident)
}

//export go_start_joinable_thread
func go_start_joinable_thread(routine C.thread_routine, argument unsafe.Pointer,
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

//export PyThread_get_thread_native_id
func PyThread_get_thread_native_id() C.ulong { return C.ulong(osthread.NativeID()) }

//export PyThread_get_stacksize
func PyThread_get_stacksize() C.size_t { return C.size_t(core.StackSize()) }

//export PyThread_set_stacksize
func PyThread_set_stacksize(size C.size_t) C.int { return zeroIf(core.SetStackSize(uintptr(size))) }

//export PyThread_tss_create
func PyThread_tss_create(key *C.Py_tss_t) C.int {
	return zeroIf(key != nil && ccall.As[core.Key](key).Create())
}

//export PyThread_tss_is_created
func PyThread_tss_is_created(key *C.Py_tss_t) C.int {
	return ccall.Truth[C.int](key != nil && ccall.As[core.Key](key).Created())
}

//export PyThread_tss_delete
func PyThread_tss_delete(key *C.Py_tss_t) {
	if key != nil {
		ccall.As[core.Key](key).Delete()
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
