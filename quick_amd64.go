//go:build direct

package main

// #include "internal/direct/quick.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
)

// code returns the address of a function's first instruction, which its func value points to.
func code[F any](function F) C.uintptr_t { return **(**C.uintptr_t)(unsafe.Pointer(&function)) }

func enableQuickPaths() {
	paths := &C.edge_quick_paths
	paths.lock_acquire = code((*core.Lock).QuickAcquire)
	paths.lock_release = code((*core.Lock).QuickRelease)
	paths.rlock_acquire = code((*core.RLock).QuickAcquire)
	paths.rlock_release = code((*core.RLock).QuickRelease)
	paths.sem_acquire = code((*core.Semaphore).QuickAcquire)
	paths.sem_release = code((*core.Semaphore).QuickRelease)
	paths.read_acquire = code((*core.RWLock).QuickAcquireRead)
	paths.read_release = code((*core.RWLock).QuickReleaseRead)
	paths.write_acquire = code((*core.RWLock).QuickAcquireWrite)
	paths.write_release = code((*core.RWLock).QuickReleaseWrite)
	paths.cond_notify = code((*core.Condition).QuickNotify)
	paths.event_wait = code((*core.Event).QuickWait)
	C.edge_quick_paths_on = 1
}
