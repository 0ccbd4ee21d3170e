// Package layout reads a CPython's threads, frames and objects straight from its memory.
//
// The interpreter's own calls for this allocate, and so can run a collection and any Python code,
// which must not happen inside a lock operation. Nor can they serve a tool that looks at a stuck
// process from outside. The same code serves the library and the tool, so it keeps to the rules of
// the direct build, and it ends on any input: the tool may read memory that is being changed.
package layout

// Python is one interpreter's image: where its parts lie, in bytes, and how to read them.
type Python struct {
	Memory
	// Minor is the x of 3.x, or 0 until [Python.Learn] succeeds.
	Minor        uintptr
	FreeThreaded bool
	// Header is the size of a PyObject.
	Header  uintptr
	Runtime uintptr
	offsets
}

type offsets struct {
	Interpreters interpreterOffsets
	State        stateOffsets
	frame        frameOffsets
	code         codeOffsets
	// sharedKeys is where a class keeps the names of its instances' attributes, and classSize is
	// the size of a class. Both are for a build with the GIL.
	sharedKeys, classSize uintptr
	// enterWith is the opcode that calls __enter__, or from 3.14 the one that looks it up.
	enterWith byte
}

// First is in _PyRuntime, and so is GIL up to 3.11. From 3.12 each interpreter has a pointer at GIL.
type interpreterOffsets struct{ First, Next, FirstState, GIL uintptr }

// A thread state has no NativeID before 3.11.
type stateOffsets struct{ Next, Ident, NativeID, frame uintptr }

// bytecodeCopy is the index of the thread's own bytecode, in a free-threaded build from 3.14.
type frameOffsets struct{ caller, code, instruction, locals, owner, bytecodeCopy uintptr }

type codeOffsets struct{ file, function, firstLine, lines, localNames, bytecode, bytecodeCopies uintptr }

const oldestMinor = 8

// releases starts at oldestMinor. From 3.13, the interpreter itself says most of this.
var releases = [...]offsets{
	{interpreterOffsets{32, 0, 8, 1152}, stateOffsets{8, 176, 0, 24}, frameOffsets{24, 32, 104, 360, 0, 0},
		codeOffsets{104, 112, 40, 120, 72, 48, 0}, 872, 880, 143},
	{interpreterOffsets{32, 0, 8, 352}, stateOffsets{8, 176, 0, 24}, frameOffsets{24, 32, 104, 360, 0, 0},
		codeOffsets{104, 112, 40, 120, 72, 48, 0}, 864, 880, 143},
	{interpreterOffsets{32, 0, 8, 352}, stateOffsets{8, 176, 0, 24}, frameOffsets{24, 32, 96, 352, 0, 0},
		codeOffsets{104, 112, 40, 120, 72, 48, 0}, 872, 888, 143},
	{interpreterOffsets{40, 0, 16, 360}, stateOffsets{8, 152, 160, 56}, frameOffsets{48, 32, 56, 72, 69, 0},
		codeOffsets{112, 120, 72, 136, 96, 184, 0}, 872, 904, 53},
	{interpreterOffsets{40, 0, 72, 384}, stateOffsets{8, 136, 144, 56}, frameOffsets{8, 0, 56, 72, 70, 0},
		codeOffsets{112, 120, 68, 136, 96, 192, 0}, 880, 920, 53},
	{sharedKeys: 880, classSize: 928, enterWith: 2},
	{sharedKeys: 880, classSize: 936, enterWith: 95},
	{sharedKeys: 888, classSize: 944, enterWith: 94},
}

// The sizes of a PyObject.
const (
	plainHeader        = 16
	freeThreadedHeader = 32
)

// Symbols has the addresses of what an interpreter exports, and 0 for what it does not.
type Symbols struct {
	Runtime, Version                          uintptr // _PyRuntime, Py_Version
	TypeType, CodeType, FrameType, StringType uintptr // PyType_Type and so on
	NewIn38, NewIn39, NewIn310                uintptr // PyStatus_Ok, PyFrame_GetBack, Py_NewRef
}

func (p *Python) minorVersion(symbols *Symbols) uintptr {
	switch {
	case symbols.Version != 0:
		return p.Word(symbols.Version) >> 16 & 0xff
	case symbols.NewIn310 != 0:
		return 10
	case symbols.NewIn39 != 0:
		return 9
	case symbols.NewIn38 != 0:
		return 8
	default:
		return 0
	}
}

// Learn finds the layout and checks it against the interpreter's static objects, which are there
// before it starts. If it returns false, nothing else may be called.
func (p *Python) Learn(symbols *Symbols) bool {
	minor := p.minorVersion(symbols)
	if minor-oldestMinor >= uintptr(len(releases)) || symbols.Runtime == 0 || symbols.TypeType == 0 ||
		symbols.CodeType == 0 || symbols.FrameType == 0 || symbols.StringType == 0 {
		return false
	}
	p.Minor, p.Runtime, p.Header, p.offsets = minor, symbols.Runtime, plainHeader, releases[minor-oldestMinor]
	if minor >= 13 && !p.readDebugOffsets() || !p.agreesWith(symbols) {
		p.Minor = 0
	}
	return p.Minor != 0
}

func (p *Python) agreesWith(symbols *Symbols) bool {
	// This fails first in a build that traces references, whose objects have a larger header.
	if p.TypeOf(symbols.CodeType) != symbols.TypeType {
		return false
	}
	classSize := p.instanceSize(symbols.TypeType) - p.headerGrowth()
	// A free-threaded class may end in one more word.
	if classSize != p.classSize && (!p.FreeThreaded || classSize != p.classSize+8) {
		return false
	}
	if p.instanceSize(symbols.StringType) != p.stringHeader(false)+8 {
		return false
	}
	if p.Minor < 11 {
		return p.instanceSize(symbols.FrameType) == p.frame.locals+8
	}
	return p.instanceSize(symbols.CodeType) == p.code.bytecode
}

func (p *Python) headerGrowth() uintptr { return p.Header - plainHeader }
