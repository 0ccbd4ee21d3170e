// Package faulty breaks one rule of the direct build in each function.
package faulty

import (
	"syscall"
	_ "unsafe" // for go:linkname
)

var (
	numbers  [4]int
	pointer  *int
	function = func() int { return 1 }
	computed = Recurse(3)
)

//go:noinline
func StorePointer() { pointer = &numbers[0] }

//go:noinline
func Index(n int) int { return numbers[n] }

//go:noinline
func Defer() {
	for range numbers {
		defer StorePointer()
	}
}

//go:noinline
func CallFuncValue() int { return function() }

//go:noinline
func Recurse(n int) int {
	if n == 0 {
		return 0
	}
	return Recurse(n-1) + 1
}

//go:noinline
func FillStack(n int) int {
	var buffer [3000]byte
	buffer[n&1023] = 1
	return int(buffer[n&2047])
}

//go:noinline
func ReadComputed() int { return computed }

//go:noinline
func ReadForeign() int {
	if syscall.Stdin == 0 {
		return 1
	}
	return 0
}

//go:noinline
func CallAssembly() int {
	assembly()
	return 0
}

func assembly()

// PinProcessor reaches a runtime function under another package's name.
//
//go:noinline
func PinProcessor() int { return procPin() }

//go:linkname procPin sync.runtime_procPin
func procPin() int
