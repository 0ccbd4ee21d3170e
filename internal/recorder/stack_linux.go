package recorder

// #include "recorder.h"
import "C"

import (
	"sync/atomic"
	"unsafe"

	"libpythread/internal/ccall"
	"libpythread/internal/record"
)

// Here returns the caller's Python stack if it holds the GIL, and else its native caller.
func Here() record.Ref {
	if frame := pythonFrame(); frame != 0 {
		return pythonStack(frame)
	}
	return nativeStack()
}

// Tries notes where the thread starts an operation on an object, for [Thread.Place].
//
// Python's frames may be read only under the GIL, since an interpreter that is exiting frees
// those of its daemon threads. But a thread tries a lock with the GIL before it waits without,
// and takes a condition's lock back at the place where it waited.
func (t *Thread) Tries(object uintptr) {
	if frame := pythonFrame(); frame != 0 {
		t.stack = pythonStack(frame)
	} else if !t.inPython() || object != t.object && !t.resuming {
		t.stack = nativeStack()
	}
	t.object, t.resuming = object, false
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
	line := shared().Allocate(unsafe.Sizeof(record.Text{}))
	if stack == 0 || line == 0 {
		return dropStack()
	}
	text := shared().Text(line)
	text.Size = uint32(ccall.Call(C.recorder_mapping_of, pc, ccall.Address(&text.Bytes), record.MaxText, 0))
	frame.PC, frame.File = uint64(pc), line
	shared().Remember(hash, stack)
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

// keepText returns the arena's copy of the size bytes at an address, or 0 if it is full.
func keepText(address, size, width uintptr) record.Ref {
	size = min(size, record.MaxText)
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
