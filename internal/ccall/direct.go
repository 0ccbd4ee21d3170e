//go:build direct

package ccall

// void edge_call_c(void);
import "C"

import "unsafe"

// Call runs fn, a C function declared with CCALL, on the current stack.
//
// The call-graph check admits its indirect call by name, so it must not be inlined.
//
//go:noinline
func Call(fn unsafe.Pointer, a, b, c, d uintptr) uintptr {
	// A func value points to a word that holds the code address.
	code := C.edge_call_c
	closure := &code
	thunk := *(*func(fn, a, b, c, d uintptr) uintptr)(unsafe.Pointer(&closure))
	return thunk(uintptr(fn), a, b, c, d)
}

// Pin returns p, whose address stays valid for as long as the caller uses p. A C stack never
// moves, so a local can stay where it is.
func Pin[T any](p *T) *T { return p }
