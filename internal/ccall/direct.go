//go:build direct

package ccall

// void call_c_from_go(void);
import "C"

import "unsafe"

// Call runs fn, a C function that takes up to four words and returns one, on the current stack.
//
// The call-graph check admits its indirect call by name, so it must not be inlined.
//
//go:noinline
func Call(fn unsafe.Pointer, arg1, arg2, arg3, arg4 uintptr) uintptr {
	// A func value points to a word that holds the code address.
	code := C.call_c_from_go
	closure := &code
	thunk := *(*func(fn, arg1, arg2, arg3, arg4 uintptr) uintptr)(unsafe.Pointer(&closure))
	return thunk(uintptr(fn), arg1, arg2, arg3, arg4)
}

// Pin returns p, whose address stays valid for as long as the caller uses p. A C stack never
// moves, so a local can stay where it is.
func Pin[T any](p *T) *T { return p }
