//go:build !interleave

package osthread

// #include "osthread.h"
import "C"

import "libpythread/internal/ccall"

// Ident returns the caller's [Thread.Ident], which is never 0.
func Ident() uint64 { return uint64(ccall.Call(C.osthread_ident, 0, 0, 0, 0)) }

// Cores returns a bit, modulo 64, for each core that the caller may run on; all if it cannot tell.
func Cores() uint64 { return uint64(ccall.Call(C.osthread_cores, 0, 0, 0, 0)) }

// CreateKey returns a new key, which reads NULL in every thread, or -1 if none is left.
func CreateKey() int32 { return int32(ccall.Call(C.osthread_create_key, 0, 0, 0, 0)) }

// DeleteKey gives a key back.
func DeleteKey(key int32) { ccall.Call(C.osthread_delete_key, uintptr(key), 0, 0, 0) }
