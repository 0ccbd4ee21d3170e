//go:build !direct

package ccall

/*
// The recorder follows frame pointers through this call.
#cgo CFLAGS: -fno-omit-frame-pointer
#include "ccall.h"
#include "signals.h"

static intptr_t call(void *fn, intptr_t a, intptr_t b, intptr_t c, intptr_t d) {
    edge_leave_go();
    intptr_t result = ((intptr_t(*)(intptr_t, intptr_t, intptr_t, intptr_t))fn)(a, b, c, d);
    edge_return_to_go();
    return result;
}
*/
import "C"

import "unsafe"

// Call runs fn, a C function declared with CCALL. The scheduler knows that it may block.
func Call(fn unsafe.Pointer, a, b, c, d uintptr) uintptr {
	return uintptr(C.call(fn, C.intptr_t(a), C.intptr_t(b), C.intptr_t(c), C.intptr_t(d)))
}
