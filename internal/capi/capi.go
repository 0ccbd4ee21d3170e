// Package capi exports pythread_sync.h, one primitive to a file, and holds what runs at load.
//
// An export either has its public name, or starts with go_ and serves a C entry point: one in
// entry.c, or one in package direct that has tried the uncontended case first.
package capi

/*
// The recorder follows frame pointers back to the program's call.
#cgo CFLAGS: -fno-omit-frame-pointer
#include "capi.h"
*/
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
)

const (
	statusOK = C.PYTHREAD_OK
	errNull  = C.PYTHREAD_ERR_NULL
)

func status(s core.Status) C.pythread_status { return C.pythread_status(s) }

// report stores a result that the caller may have no use for.
func report(place *C.uint64_t, value uint64) {
	if place != nil {
		*place = C.uint64_t(value)
	}
}

//export pythread_set_thread_name
func pythread_set_thread_name(name *C.const_char) C.pythread_status {
	return status(core.NameThread(ccall.Address(name)))
}
