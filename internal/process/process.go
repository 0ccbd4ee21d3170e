// Package process is the host's environment and its standard error.
package process

// #include "process.h"
import "C"

import "libpythread/internal/ccall"

// Getenv returns a variable's value, or "" if it is unset or the program is setuid or setgid.
// name is a constant that ends in a NUL. The result is followed by a NUL too.
func Getenv(name string) string {
	return ccall.String(ccall.Call(C.process_getenv, ccall.StringAddress(name), 0, 0, 0))
}

// Complain writes text, a constant or C memory, to standard error.
func Complain(text string) {
	ccall.Call(C.process_complain, ccall.StringAddress(text), uintptr(len(text)), 0, 0)
}
