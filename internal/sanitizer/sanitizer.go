// Package sanitizer explains the primitives to ThreadSanitizer and Helgrind, if the program runs
// under one. Neither understands a futex, and Helgrind also sees the library's own accesses.
//
// Everything is told as an edge from a [Publish] to a later [Receive], never as a mutex, because
// both tools object to a mutex that one thread takes and another releases. An edge is known by
// an address, which is never read.
package sanitizer

import (
	"unsafe"

	"libpythread/internal/ccall"
)

// The tools. The order is that of sanitizer.h.
const (
	none = iota
	threadSanitizer
	_ // Helgrind
)

var tool uintptr

// Start reports whether a race detector is present. Until it is called, the rest does nothing.
func Start() bool {
	tool = detect()
	return Present()
}

// Present reports whether a race detector is listening.
func Present() bool { return tool != none }

// HoldsSignals reports whether a signal's handler waits for the thread's next call into libc.
// ThreadSanitizer arranges that, and does not count a futex as such a call.
func HoldsSignals() bool { return tool == threadSanitizer }

// Publish comes just before the step that lets another thread go on.
func Publish(edge uintptr) {
	if Present() {
		publish(edge)
	}
}

// Receive orders the caller after every Publish so far.
func Receive(edge uintptr) {
	if Present() {
		receive(edge)
	}
}

// Forget drops every Publish so far, because the address now belongs to another object.
func Forget(edge uintptr) {
	if Present() {
		forget(edge)
	}
}

// Hide exempts the library's own words from checking, until malloc or the stack reuses them.
func Hide(address, size uintptr) {
	if Present() {
		hide(address, size)
	}
}

// HideValue is Hide for all of *value.
func HideValue[T any](value *T) { Hide(ccall.Address(value), unsafe.Sizeof(*value)) }
