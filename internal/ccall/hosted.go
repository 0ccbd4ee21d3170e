//go:build !direct

package ccall

/*
// The recorder follows frame pointers through this call.
#cgo CFLAGS: -fno-omit-frame-pointer
#include <stdint.h>

#include "signals.h"

static intptr_t call(void *fn, intptr_t arg1, intptr_t arg2, intptr_t arg3, intptr_t arg4) {
    allow_host_signals();
    intptr_t result = ((intptr_t(*)(intptr_t, intptr_t, intptr_t, intptr_t))fn)(arg1, arg2, arg3, arg4);
    hold_host_signals();
    return result;
}
*/
import "C"

import "unsafe"

// Call runs fn, a C function that takes up to four words and returns one. The scheduler knows
// that it may block.
func Call(fn unsafe.Pointer, arg1, arg2, arg3, arg4 uintptr) uintptr {
	return uintptr(C.call(fn, C.intptr_t(arg1), C.intptr_t(arg2), C.intptr_t(arg3), C.intptr_t(arg4)))
}
