package recorder

// #include "recorder.h"
import "C"

import (
	"sync/atomic"
	"unsafe"

	"libpythread/internal/ccall"
	"libpythread/internal/cpython/caller"
	"libpythread/internal/cpython/layout"
	"libpythread/internal/record"
)

// Here returns the caller's Python stack if it holds the GIL, and else its native caller.
func Here() record.Ref {
	if top := caller.Top(false); top != 0 {
		stack, _ := pythonStack(top)
		return stack
	}
	return nativeStack()
}

// PythonHere returns the caller's Python stack, with or without the GIL. It returns 0 if there is
// none, if the interpreter is exiting, or if the tool wants no events.
func PythonHere() record.Ref {
	top := caller.BeginReading()
	if top == 0 {
		return 0
	}
	stack, _ := pythonStack(top)
	caller.EndReading()
	return stack
}

// Tries notes where the thread starts an operation on an object, for [Thread.Place].
//
// A thread tries a lock with the GIL before it waits without, and takes a condition's lock back at
// the place where it waited. So without the GIL, the place is the last one.
func (t *Thread) Tries(object uintptr) {
	again := object == t.object && t.unfinished || t.resuming
	if top := caller.Top(again); top != 0 {
		t.TriesFrom(top, object)
		return
	}
	if !t.inPython() || object != t.object && !t.resuming {
		t.stack, t.scope = nativeStack(), 0
	}
	t.object, t.resuming, t.unfinished = object, false, true
}

// TriesFrom is [Thread.Tries] for a thread that has the GIL, and knows its innermost frame.
func (t *Thread) TriesFrom(top layout.Frame, object uintptr) record.Ref {
	t.stack, t.scope = pythonStack(top)
	t.object, t.resuming, t.unfinished = object, false, true
	t.learnName(top)
	return t.stack
}

// Parks stands in for [Thread.Tries] before a sleep of the parking lot, and returns its place.
func (t *Thread) Parks(object uintptr) record.Ref {
	t.object, t.stack, t.scope = object, PythonHere(), 0
	return t.stack
}

// Resumes notes the end of a wait on a condition.
func (t *Thread) Resumes() { t.resuming = true }

func (t *Thread) inPython() bool { return t.stack != 0 && shared().Frame(t.stack).PC == 0 }

// Place returns where the thread tried the object, or 0.
func (t *Thread) Place(object uintptr) record.Ref {
	if object != t.object {
		return 0
	}
	return t.stack
}

func nativeStack() record.Ref {
	pc := ccall.Call(C.recorder_native_caller, 0, 0, 0, 0)
	hash := record.Mix(record.Mix(0, image), uint64(pc))
	if stack := shared().Recall(hash); stack != 0 || pc == 0 {
		return stack
	}
	stack, frame := newFrame()
	line := keepMapping(pc)
	if stack == 0 || line == 0 {
		return dropStack()
	}
	frame.PC, frame.File = uint64(pc), line
	shared().Remember(hash, stack)
	return stack
}

// maxFrames is how many of the innermost frames a stack keeps.
const maxFrames = 32

// pythonStack also returns the address of the innermost generator's or coroutine's frame, or 0.
func pythonStack(top layout.Frame) (stack record.Ref, scope uintptr) {
	fingerprint, suspendable := caller.Python.Fingerprint(top, maxFrames)
	hash := record.Mix(fingerprint, image)
	if stack = shared().Recall(hash); stack == 0 {
		if stack = keepStack(top); stack != 0 {
			shared().Remember(hash, stack)
		}
	}
	return stack, uintptr(suspendable)
}

func keepStack(frame layout.Frame) (stack record.Ref) {
	python := &caller.Python
	var callee record.Ref
	for depth := 0; frame != 0 && depth < maxFrames; frame, depth = python.Caller(frame), depth+1 {
		ref, kept := newFrame()
		if ref == 0 {
			return dropStack()
		}
		kept.File = keepText(python.Text(python.File(frame)))
		kept.Function = keepText(python.Text(python.Function(frame)))
		kept.Line = int32(python.Line(frame))
		kept.EntersWith, kept.Suspendable = python.EntersWith(frame), python.Suspendable(frame)
		if callee == 0 {
			stack = ref
		} else {
			shared().Frame(callee).Caller = ref
		}
		callee = ref
	}
	return stack
}

func newFrame() (record.Ref, *record.Frame) {
	ref := shared().Allocate(unsafe.Sizeof(record.Frame{}))
	return ref, shared().Frame(ref)
}

func dropStack() record.Ref {
	atomic.AddUint64(&shared().DroppedStacks, 1)
	return 0
}

// keepText returns the arena's copy of a string, or 0 if it is full.
func keepText(original layout.Text) record.Ref {
	address, width := original.Address, original.Width
	size := min(original.Length*width, record.MaxText)
	hash := record.Mix(1, uint64(width))
	for i := range size {
		hash = record.Mix(hash, uint64(read[byte](address+i)))
	}
	if ref := shared().Recall(hash); ref != 0 {
		return ref
	}
	ref := shared().Allocate(unsafe.Offsetof(record.Text{}.Bytes) + size)
	if ref != 0 {
		text := shared().Text(ref)
		text.Size, text.Width = uint32(size), uint32(width)
		for i := range size {
			text.Bytes[i%record.MaxText] = read[byte](address + i)
		}
		shared().Remember(hash, ref)
	}
	return ref
}

func read[T any](address uintptr) T { return *ccall.Pointer[T](address) }
