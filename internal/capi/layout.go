package capi

// #include "capi.h"
import "C"

import (
	"unsafe"

	"libpythread/core"
)

// These compile only while each core type fits its C type: a uintptr constant cannot be negative.
const (
	_ = C.sizeof_pythread_lock - unsafe.Sizeof(core.Lock{})
	_ = C.sizeof_pythread_rlock - unsafe.Sizeof(core.RLock{})
	_ = C.sizeof_pythread_cond - unsafe.Sizeof(core.Condition{})
	_ = C.sizeof_pythread_sem - unsafe.Sizeof(core.Semaphore{})
	_ = C.sizeof_pythread_event - unsafe.Sizeof(core.Event{})
	_ = C.sizeof_pythread_barrier - unsafe.Sizeof(core.Barrier{})
	_ = C.sizeof_pythread_rwlock - unsafe.Sizeof(core.RWLock{})
	_ = unsafe.Offsetof(C.barrier_party{}.index) - unsafe.Sizeof(core.Party{})
)

// And these only while Go and C agree on a number: the index must be 0.
var (
	_ = [1]int{}[core.RunAction-C.STEP_RUN_ACTION]
	_ = [1]int{}[core.MaxPermits-C.PYTHREAD_SEM_VALUE_MAX]
)
