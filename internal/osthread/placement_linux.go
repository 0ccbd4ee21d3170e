//go:build !interleave

package osthread

// #include "osthread.h"
import "C"

import "libpythread/internal/ccall"

// CurrentCore returns the number of the core that the caller runs on, or -1.
func CurrentCore() int32 { return int32(ccall.Call(C.osthread_current_core, 0, 0, 0, 0)) }

// Yield lets another thread have the caller's core, if one is ready for it.
func Yield() { ccall.Call(C.osthread_yield, 0, 0, 0, 0) }

// CoresInQuota returns how many whole cores the process's control groups let it keep busy, and at
// least 1. With no quota that is a very large number.
func CoresInQuota() uint64 { return uint64(ccall.Call(C.osthread_cores_in_quota, 0, 0, 0, 0)) }
