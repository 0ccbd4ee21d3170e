package caller

// #cgo CFLAGS: -fno-omit-frame-pointer
// #include "caller.h"
import "C"

import (
	"unsafe"

	"libpythread/internal/ccall"
	"libpythread/internal/cpython/layout"
	"libpythread/internal/osthread"
	"libpythread/internal/process"
)

// Python is the interpreter in this process, if its Minor is not 0.
var Python layout.Python

// The interpreter's functions that return a thread state.
var ownState, runningState uintptr

// guarded is whether [BeginReading] can work.
var guarded bool

func symbol(name string) uintptr {
	return ccall.Call(C.caller_find_symbol, ccall.StringAddress(name), 0, 0, 0)
}

// renamedSymbol is for a function that was private before it got its name.
func renamedSymbol(name, formerName string) uintptr {
	if address := symbol(name); address != 0 {
		return address
	}
	return symbol(formerName)
}

func call(function uintptr) uintptr {
	return ccall.Call(unsafe.Pointer(ccall.Pointer[byte](function)), 0, 0, 0, 0)
}

// Start looks for an interpreter, at load. If there is one that it cannot read, it says so.
func Start() {
	if Learn(); ownState != 0 && Python.Minor == 0 {
		process.Complain("libpythread: this Python's frames have an unknown layout, " +
			"so reports will name no Python lines or threads\n")
	}
}

// Learn fills in [Python], if there is an interpreter that it can read. A second call does nothing.
func Learn() {
	if ownState != 0 {
		return
	}
	if ownState = symbol("PyGILState_GetThisThreadState\x00"); ownState == 0 {
		return
	}
	runningState = renamedSymbol("PyThreadState_GetUnchecked\x00", "_PyThreadState_UncheckedGet\x00")
	// As a literal, it would need a larger frame than arm64 allows.
	var symbols layout.Symbols
	symbols.Runtime = symbol("_PyRuntime\x00")
	symbols.Version = symbol("Py_Version\x00")
	symbols.TypeType = symbol("PyType_Type\x00")
	symbols.CodeType = symbol("PyCode_Type\x00")
	symbols.FrameType = symbol("PyFrame_Type\x00")
	symbols.StringType = symbol("PyUnicode_Type\x00")
	symbols.NewIn38 = symbol("PyStatus_Ok\x00")
	symbols.NewIn39 = symbol("PyFrame_GetBack\x00")
	symbols.NewIn310 = symbol("Py_NewRef\x00")
	if runningState != 0 {
		Python.Learn(&symbols)
	}
}

// Top returns the caller's innermost frame, or 0 if it has none or lacks the GIL. In a
// free-threaded build, to have the GIL is to be attached.
//
// Before 3.12 the running state is that of whichever thread has the GIL, and one in a
// subinterpreter names only the thread that made it. With certain, that is not enough.
func Top(certain bool) layout.Frame {
	if Python.Minor == 0 {
		return 0
	}
	state := call(runningState)
	if state == 0 || Python.Minor < 12 && state != call(ownState) && (certain || !madeForSubinterpreter(state)) {
		return 0
	}
	return Python.Top(state)
}

func madeForSubinterpreter(state uintptr) bool {
	newest := Python.Word(Python.Runtime + Python.Interpreters.First)
	return newest != 0 && Python.Word(newest+Python.Interpreters.Next) != 0 &&
		uint64(Python.Word(state+Python.State.Ident)) == osthread.Ident()
}

// AllowReadingWithoutGIL lets [BeginReading] succeed. It is called at load.
func AllowReadingWithoutGIL() {
	get, set := symbol("PyObject_GetArenaAllocator\x00"), symbol("PyObject_SetArenaAllocator\x00")
	finalizing := renamedSymbol("Py_IsFinalizing\x00", "_Py_IsFinalizing\x00")
	guarded = Python.Minor != 0 && get != 0 && set != 0 && finalizing != 0 &&
		ccall.Call(C.caller_guard_frames, get, set, finalizing, 0) != 0
}

// BeginReading returns the innermost frame of a caller that may lack the GIL, or 0 if it has none or
// the interpreter is exiting. Any other frame is safe to read until [EndReading].
func BeginReading() layout.Frame {
	if !guarded || ccall.Call(C.caller_begin_reading, 0, 0, 0, 0) == 0 {
		return 0
	}
	if state := call(ownState); state != 0 {
		if top := Python.Top(state); top != 0 {
			return top
		}
	}
	EndReading()
	return 0
}

// EndReading follows a [BeginReading] that returned a frame.
func EndReading() { ccall.Call(C.caller_end_reading, 0, 0, 0, 0) }
