package main

import "C"

import (
	"unsafe"

	"libpythread/internal/build/testdata/faulty"
)

//export pythread_planted
func pythread_planted(n C.int) C.int {
	faulty.StorePointer()
	faulty.Defer()
	faulty.PinProcessor()
	return C.int(faulty.Index(int(n)) + faulty.CallFuncValue() + faulty.Recurse(int(n)) +
		faulty.FillStack(int(n)) + faulty.ReadComputed() + faulty.ReadForeign() + faulty.CallAssembly())
}

//export pythread_planted_pointer
func pythread_planted_pointer(p unsafe.Pointer) unsafe.Pointer { return p }
