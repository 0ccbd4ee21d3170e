//go:build direct

package direct

/*
#include "../../pythread.h"
#include "../../pythread_sync.h"

// Only their addresses matter here.
void quick_divert(void);
void go_acquire_lock(void), go_acquire_lock_timed(void), go_lock_acquire(void),
    go_lock_release(void), go_rlock_acquire(void), go_rlock_release(void), go_cond_notify(void),
    go_sem_acquire(void), go_sem_release(void), go_event_wait(void), go_rwlock_acquire_read(void),
    go_rwlock_release_read(void), go_rwlock_acquire_write(void), go_rwlock_release_write(void);
*/
import "C"

import (
	"unsafe"

	"libpythread/core"
	"libpythread/internal/ccall"
)

// quickAbove is the address above which an object takes the quick path, so that one comparison
// turns away NULL too. It is the highest address until the library is loaded, and for good if
// anything watches the locks, because a quick path reports nothing.
//
//go:cgo_export_static quick_above
//go:linkname quickAbove quick_above
var quickAbove = ^uintptr(0)

// EnableQuickPaths is for a library that has been loaded, and that nothing watches.
func EnableQuickPaths() { quickAbove = 0 }

// call is a C call as Go sees it. Go passes arguments and results in rax, rbx, rcx, rdi, rsi and
// r8, and C passes arguments in rdi, rsi, rdx, rcx and r8. So a quick function skips rax, takes
// this, and finds the caller's ident after it. entry_quick_amd64.c has C's side.
type call struct {
	rbx      uintptr // C needs it kept; returning it in the same place stops Go from using it
	intrFlag uintptr
	object   uintptr // as a pointer, Go would spill it for the garbage collector
	number   int64
}

// top is an argument of no size, so its address is just above the return address.
type top struct{}

// divert makes a quick function's return a jump to an export, with the same arguments.
//
// A call here would give the function a frame, and that one store before the atomic instruction
// makes the uncontended pair a quarter slower. Go has no tail call. So this puts quick_divert in
// the place of the return address, and hands it that address and the export in rax and r8.
func divert(t *top, c call, export unsafe.Pointer) (uintptr, call, uintptr) {
	slot := (*uintptr)(unsafe.Add(unsafe.Pointer(t), -8))
	caller := *slot
	*slot = uintptr(C.quick_divert)
	return caller, c, uintptr(export)
}

// Only cgo_export_static makes a Go symbol visible to C's linker. The compiler takes it from a
// file that cgo did not write only under -std, which internal/build passes.

//go:cgo_export_static go_quick_acquire_lock
//go:linkname go_quick_acquire_lock go_quick_acquire_lock
//go:nosplit
func go_quick_acquire_lock(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.Lock](c.object).QuickAcquire() {
		return 1, c, 0
	}
	return divert(&t, c, C.go_acquire_lock)
}

//go:cgo_export_static go_quick_acquire_lock_timed
//go:linkname go_quick_acquire_lock_timed go_quick_acquire_lock_timed
//go:nosplit
func go_quick_acquire_lock_timed(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.Lock](c.object).QuickAcquire() {
		return C.PY_LOCK_ACQUIRED, c, 0
	}
	return divert(&t, c, C.go_acquire_lock_timed)
}

//go:cgo_export_static go_quick_lock_acquire
//go:linkname go_quick_lock_acquire go_quick_lock_acquire
//go:nosplit
func go_quick_lock_acquire(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.Lock](c.object).QuickAcquire() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_lock_acquire)
}

//go:cgo_export_static go_quick_lock_release
//go:linkname go_quick_lock_release go_quick_lock_release
//go:nosplit
func go_quick_lock_release(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.Lock](c.object).QuickRelease() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_lock_release)
}

//go:cgo_export_static go_quick_rlock_acquire
//go:linkname go_quick_rlock_acquire go_quick_rlock_acquire
//go:nosplit
func go_quick_rlock_acquire(_ uintptr, c call, self uint64, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.RLock](c.object).QuickAcquire(self) {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_rlock_acquire)
}

//go:cgo_export_static go_quick_rlock_release
//go:linkname go_quick_rlock_release go_quick_rlock_release
//go:nosplit
func go_quick_rlock_release(_ uintptr, c call, self uint64, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.RLock](c.object).QuickRelease(self) {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_rlock_release)
}

//go:cgo_export_static go_quick_cond_notify
//go:linkname go_quick_cond_notify go_quick_cond_notify
//go:nosplit
func go_quick_cond_notify(_ uintptr, c call, self uint64, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && c.number >= 0 &&
		ccall.Pointer[core.Condition](c.object).QuickNotify(self) {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_cond_notify)
}

//go:cgo_export_static go_quick_sem_acquire
//go:linkname go_quick_sem_acquire go_quick_sem_acquire
//go:nosplit
func go_quick_sem_acquire(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.Semaphore](c.object).QuickAcquire() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_sem_acquire)
}

//go:cgo_export_static go_quick_sem_release
//go:linkname go_quick_sem_release go_quick_sem_release
//go:nosplit
func go_quick_sem_release(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && c.number == 1 &&
		ccall.Pointer[core.Semaphore](c.object).QuickRelease() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_sem_release)
}

//go:cgo_export_static go_quick_event_wait
//go:linkname go_quick_event_wait go_quick_event_wait
//go:nosplit
func go_quick_event_wait(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.Event](c.object).QuickWait() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_event_wait)
}

//go:cgo_export_static go_quick_rwlock_acquire_read
//go:linkname go_quick_rwlock_acquire_read go_quick_rwlock_acquire_read
//go:nosplit
func go_quick_rwlock_acquire_read(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.RWLock](c.object).QuickAcquireRead() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_rwlock_acquire_read)
}

//go:cgo_export_static go_quick_rwlock_release_read
//go:linkname go_quick_rwlock_release_read go_quick_rwlock_release_read
//go:nosplit
func go_quick_rwlock_release_read(_ uintptr, c call, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.RWLock](c.object).QuickReleaseRead() {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_rwlock_release_read)
}

//go:cgo_export_static go_quick_rwlock_acquire_write
//go:linkname go_quick_rwlock_acquire_write go_quick_rwlock_acquire_write
//go:nosplit
func go_quick_rwlock_acquire_write(_ uintptr, c call, self uint64, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.RWLock](c.object).QuickAcquireWrite(self) {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_rwlock_acquire_write)
}

//go:cgo_export_static go_quick_rwlock_release_write
//go:linkname go_quick_rwlock_release_write go_quick_rwlock_release_write
//go:nosplit
func go_quick_rwlock_release_write(_ uintptr, c call, self uint64, t top) (uintptr, call, uintptr) {
	if c.object > quickAbove && ccall.Pointer[core.RWLock](c.object).QuickReleaseWrite(self) {
		return C.PYTHREAD_OK, c, 0
	}
	return divert(&t, c, C.go_rwlock_release_write)
}
