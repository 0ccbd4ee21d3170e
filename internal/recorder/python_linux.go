package recorder

// #include "recorder.h"
import "C"

import (
	"libpythread/internal/ccall"
	"libpythread/internal/record"
)

// pythonLayout is where a release of CPython keeps what a stack is made of, in bytes. The public
// calls for this allocate, and so can run a collection and any Python code, which must not happen
// inside the interpreter's own lock operations.
type pythonLayout struct {
	// minor is the x of 3.x.
	minor uintptr
	// top lists the pointers that lead from a PyThreadState to its innermost frame.
	top  [2]uintptr
	hops int
	// In a frame.
	caller, code, instruction uintptr
	// indexUnit is 0 if instruction is a pointer into the code object. Otherwise it is an int
	// that counts in units of this size, and bytecode is a pointer to a bytes object.
	indexUnit uintptr
	// In a code object.
	bytecode, file, function uintptr
	// The sizes of the headers of a compact string: ASCII, and other.
	asciiHeader, wideHeader uintptr
	// enterWith is the opcode that calls __enter__.
	enterWith byte
}

// pythonLayouts is checked against the headers of every interpreter that the tests find.
var pythonLayouts = [...]pythonLayout{
	{8, [2]uintptr{24}, 1, 24, 32, 104, 1, 48, 104, 112, 48, 72, 143},
	{9, [2]uintptr{24}, 1, 24, 32, 104, 1, 48, 104, 112, 48, 72, 143},
	{10, [2]uintptr{24}, 1, 24, 32, 96, 2, 48, 104, 112, 48, 72, 143},
	{11, [2]uintptr{56, 8}, 2, 48, 32, 56, 0, 184, 112, 120, 48, 72, 53},
	{12, [2]uintptr{56, 0}, 2, 8, 0, 56, 0, 192, 112, 120, 40, 56, 53},
	{13, [2]uintptr{72}, 1, 8, 0, 56, 0, 200, 112, 120, 40, 56, 2},
}

// What all those releases share.
const (
	objectType   = 8
	bytesData    = 32
	stringLength = 16
	stringState  = 32 // bits 2-4: the width; 5: compact; 6: ASCII
)

// maxFrames is how many of the innermost frames a stack keeps.
const maxFrames = 32

// python is the interpreter in this process. It is all zeros if there is none with a known layout.
var python struct {
	pythonLayout
	ownState, runningState, lineOf, codeType uintptr
}

func symbol(name string) uintptr {
	return ccall.Call(C.recorder_find_symbol, ccall.StringAddress(name), 0, 0, 0)
}

func call(function uintptr) uintptr { return ccall.Call(C.recorder_call, function, 0, 0, 0) }

func findPython() {
	version := symbol("Py_GetVersion\x00")
	// A free-threaded build and one that traces references have larger objects.
	if version == 0 || symbol("_Py_DecRefShared\x00") != 0 || symbol("_Py_ForgetReference\x00") != 0 {
		return
	}
	python.ownState = symbol("PyGILState_GetThisThreadState\x00")
	python.lineOf = symbol("PyCode_Addr2Line\x00")
	python.codeType = symbol("PyCode_Type\x00")
	if python.runningState = symbol("PyThreadState_GetUnchecked\x00"); python.runningState == 0 {
		python.runningState = symbol("_PyThreadState_UncheckedGet\x00")
	}
	if python.ownState == 0 || python.runningState == 0 || python.lineOf == 0 {
		return
	}
	minor := minorVersion(call(version))
	for i := range pythonLayouts {
		if pythonLayouts[i].minor == minor {
			python.pythonLayout = pythonLayouts[i]
		}
	}
}

// minorVersion returns the x of a C string that starts with 3.x, or 0.
func minorVersion(text uintptr) (minor uintptr) {
	if read[byte](text) != '3' {
		return 0
	}
	for text += uintptr(len("3.")); read[byte](text)-'0' < 10; text++ {
		minor = 10*minor + uintptr(read[byte](text)-'0')
	}
	return minor
}

// pythonFrame returns the caller's innermost frame, or 0 if it has none or lacks the GIL.
func pythonFrame() uintptr {
	if python.minor == 0 {
		return 0
	}
	state := call(python.runningState)
	// Before 3.12 the running state is that of whichever thread has the GIL.
	if state == 0 || python.minor < 12 && state != call(python.ownState) {
		return 0
	}
	frame := read[uintptr](state + python.top[0])
	if python.hops == 2 && frame != 0 {
		frame = read[uintptr](frame + python.top[1])
	}
	return frame
}

// codeOf returns 0 for the frames that the interpreter puts between C and Python.
func codeOf(frame uintptr) uintptr {
	code := read[uintptr](frame + python.code)
	if code == 0 || read[uintptr](code+objectType) != python.codeType {
		return 0
	}
	return code
}

// instructionOf returns the address of the bytecode, and the frame's offset in it. That is
// negative before the first instruction.
func instructionOf(frame, code uintptr) (bytecode uintptr, offset int) {
	if python.indexUnit == 0 {
		bytecode = code + python.bytecode
		return bytecode, int(read[uintptr](frame+python.instruction) - bytecode)
	}
	return read[uintptr](code+python.bytecode) + bytesData,
		int(read[int32](frame+python.instruction)) * int(python.indexUnit)
}

// textOf returns a string's characters. Only an instance of a subclass is not compact.
func textOf(object uintptr) (address, size, width uintptr) {
	state := read[uint32](object + stringState)
	if state&(1<<5) == 0 {
		return object, 0, 1
	}
	address, width = object+python.wideHeader, uintptr(state>>2&7)
	if state&(1<<6) != 0 {
		address = object + python.asciiHeader
	}
	return address, read[uintptr](object+stringLength) * width, width
}

// hashStack is all that a stack costs once it is known. The names' addresses are in it because a
// module's code is freed after its import, and the next may get the same address.
func hashStack(frame uintptr) uint64 {
	hash := image
	for depth := 0; frame != 0 && depth < maxFrames; depth++ {
		if code := codeOf(frame); code != 0 {
			instruction := read[uintptr](frame + python.instruction)
			if python.indexUnit != 0 {
				instruction = code + uintptr(uint32(instruction))<<48
			}
			names := record.Mix(0, uint64(read[uintptr](code+python.file))) + uint64(read[uintptr](code+python.function))<<16
			hash = record.Mix(hash, uint64(instruction)^names)
		}
		frame = read[uintptr](frame + python.caller)
	}
	return hash
}

func pythonStack(frame uintptr) record.Ref {
	hash := hashStack(frame)
	stack := shared().Recall(hash)
	if stack != 0 {
		return stack
	}
	var callee record.Ref
	for depth := 0; frame != 0 && depth < maxFrames; depth++ {
		if code := codeOf(frame); code != 0 {
			ref := keepFrame(frame, code)
			switch {
			case ref == 0:
				return dropStack()
			case callee == 0:
				stack = ref
			default:
				shared().Frame(callee).Caller = ref
			}
			callee = ref
		}
		frame = read[uintptr](frame + python.caller)
	}
	shared().Remember(hash, stack)
	return stack
}

func keepFrame(frame, code uintptr) record.Ref {
	ref, kept := newFrame()
	if ref == 0 {
		return 0
	}
	bytecode, offset := instructionOf(frame, code)
	kept.File = keepText(textOf(read[uintptr](code + python.file)))
	kept.Function = keepText(textOf(read[uintptr](code + python.function)))
	kept.Line = int32(ccall.Call(C.recorder_python_line, python.lineOf, code, uintptr(offset), 0))
	kept.EntersWith = offset >= 0 && read[byte](bytecode+uintptr(offset)) == python.enterWith
	return ref
}
