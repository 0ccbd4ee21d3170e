package layout

import "math/bits"

// Frame is the address of a call in progress. 0 is none.
type Frame uintptr

// From 3.11, who owns a frame's memory.
const (
	ownedByGenerator = 1
	// The frames that the interpreter puts between C and Python have this owner or a higher one.
	ownedByInterpreter = 3
)

// Up to 3.10, the code's flags tell a generator, a coroutine and an asynchronous generator.
const (
	oldCodeFlags     = 36
	suspendableFlags = 0x20 | 0x80 | 0x200
)

// tagBits are the low bits of a reference in a frame, in which 3.14 says how it is counted.
const tagBits = 3

// maxShims bounds a run of the interpreter's own frames.
const maxShims = 16

// Top returns the innermost frame of a thread state.
func (p *Python) Top(state uintptr) Frame {
	frame := p.Word(state + p.State.frame)
	// These two releases keep it in a struct on the C stack.
	if p.Minor == 11 && frame != 0 {
		frame = p.Word(frame + 8)
	} else if p.Minor == 12 && frame != 0 {
		frame = p.Word(frame)
	}
	return p.skipShims(frame)
}

// Caller returns the next frame outwards.
func (p *Python) Caller(frame Frame) Frame {
	return p.skipShims(p.Word(uintptr(frame) + p.frame.caller))
}

func (p *Python) skipShims(frame uintptr) Frame {
	for range maxShims {
		if frame == 0 || p.Minor < 12 || p.Byte(frame+p.frame.owner) < ownedByInterpreter {
			return Frame(frame)
		}
		frame = p.Word(frame + p.frame.caller)
	}
	return 0
}

func (p *Python) codeOf(frame Frame) uintptr { return p.Word(uintptr(frame)+p.frame.code) &^ tagBits }

// File returns the string that names the frame's source.
func (p *Python) File(frame Frame) uintptr { return p.Word(p.codeOf(frame) + p.code.file) }

// Function returns the string that names the frame's function.
func (p *Python) Function(frame Frame) uintptr { return p.Word(p.codeOf(frame) + p.code.function) }

// Suspendable reports whether the frame is a generator's or a coroutine's, which can be left in
// the middle and go on in any thread.
func (p *Python) Suspendable(frame Frame) bool {
	if p.Minor < 11 {
		return p.Int32(p.codeOf(frame)+oldCodeFlags)&suspendableFlags != 0
	}
	return p.Byte(uintptr(frame)+p.frame.owner) == ownedByGenerator
}

// bytecodeOf returns the address of the instructions that the frame runs.
func (p *Python) bytecodeOf(frame Frame, code uintptr) uintptr {
	switch {
	case p.Minor < 11:
		return p.bytesData(p.Word(code + p.code.bytecode))
	case p.code.bytecodeCopies != 0:
		// The copies' addresses follow their number.
		own := uintptr(p.Int32(uintptr(frame) + p.frame.bytecodeCopy))
		return p.Word(p.Word(code+p.code.bytecodeCopies) + 8 + 8*own)
	default:
		return code + p.code.bytecode
	}
}

// offsetOf returns how many bytes into its code a frame is. That is negative before it starts.
func (p *Python) offsetOf(frame Frame, code uintptr) int {
	at := uintptr(frame) + p.frame.instruction
	switch {
	case p.Minor > 10:
		return int(p.Word(at) - p.bytecodeOf(frame, code))
	case p.Minor == 10:
		return 2 * int(p.Int32(at))
	default:
		return int(p.Int32(at))
	}
}

// EntersWith reports whether the frame is calling the __enter__ of a with statement.
func (p *Python) EntersWith(frame Frame) bool {
	code := p.codeOf(frame)
	offset := p.offsetOf(frame, code)
	instruction := p.bytecodeOf(frame, code) + uintptr(offset)
	if p.Minor < 14 {
		return offset >= 0 && p.Byte(instruction) == p.enterWith
	}
	// An ordinary call follows the look-up, whose argument 0 means __enter__.
	return offset >= 2 && p.Byte(instruction-2) == p.enterWith && p.Byte(instruction-1) == 0
}

// Fingerprint hashes the places of the innermost frames, and finds the first of them that is
// [Python.Suspendable]. It is all that a stack costs once it is known, and it runs for every lock.
//
// The names' addresses are in the hash because a module's code is freed after its import, and the
// next may get the same address.
func (p *Python) Fingerprint(top Frame, depth int) (hash uint64, suspendable Frame) {
	if p.Minor < 11 || p.FreeThreaded {
		return p.fingerprintByOffsets(top, depth)
	}
	hash, owners := p.hashInstructions(uintptr(top), depth)
	if owners&ownedByGenerator != 0 {
		for suspendable = top; !p.Suspendable(suspendable); {
			suspendable = p.Caller(suspendable)
		}
	}
	return hash, suspendable
}

// hashInstructions also returns the bits that any frame's owner has. Of the owners that it counts,
// only ownedByGenerator is odd.
//
//go:noinline
func (p *Python) hashInstructions(frame uintptr, depth int) (hash uint64, owners byte) {
	// In variables, the offsets stay in registers.
	ownerAt, codeAt, instructionAt, callerAt := p.frame.owner, p.frame.code, p.frame.instruction, p.frame.caller
	fileAt, functionAt := p.code.file, p.code.function
	for m := p.Memory; frame != 0; frame = field[uintptr](m, frame, callerAt) {
		if owner := field[byte](m, frame, ownerAt); owner < ownedByInterpreter {
			code := field[uintptr](m, frame, codeAt) &^ tagBits
			file, function := field[uintptr](m, code, fileAt), field[uintptr](m, code, functionAt)
			hash = addPlace(hash, file, function, field[uintptr](m, frame, instructionAt))
			owners |= owner
			if depth--; depth == 0 {
				break
			}
		}
	}
	return hash, owners
}

// fingerprintByOffsets is for where a frame has no pointer to an instruction that all threads share.
func (p *Python) fingerprintByOffsets(frame Frame, depth int) (hash uint64, suspendable Frame) {
	for ; frame != 0 && depth > 0; frame, depth = p.Caller(frame), depth-1 {
		if suspendable == 0 && p.Suspendable(frame) {
			suspendable = frame
		}
		code := p.codeOf(frame)
		hash = addPlace(hash, p.File(frame), p.Function(frame), code+uintptr(p.offsetOf(frame, code))<<47)
	}
	return hash, suspendable
}

func addPlace(hash uint64, file, function, instruction uintptr) uint64 {
	names := bits.RotateLeft64(uint64(file+8*function), 32)
	return bits.RotateLeft64((hash^(names+uint64(instruction)))*0x9e3779b97f4a7c15, 32)
}

// Up to 3.10, a code object has two more tuples of names, for the variables of closures.
const (
	oldFreeNames = 80
	oldCellNames = 88
)

// Local returns the value of the frame's variable at an index, or 0. It may be a cell.
func (p *Python) Local(frame Frame, index uintptr) uintptr {
	reference := p.Word(uintptr(frame) + p.frame.locals + 8*index)
	if reference&tagBits == tagBits {
		return 0 // a bare number, not an object
	}
	return reference &^ tagBits
}

// LocalNames returns tuples that, end to end, name the frame's variables. The last two may be 0.
func (p *Python) LocalNames(frame Frame) [3]uintptr {
	code := p.codeOf(frame)
	names := [3]uintptr{p.Word(code + p.code.localNames)}
	if p.Minor < 11 {
		names[1], names[2] = p.Word(code+oldCellNames), p.Word(code+oldFreeNames)
	}
	return names
}

// IsInThreading reports whether a frame runs code of the threading module.
func (p *Python) IsInThreading(frame Frame) bool {
	return p.Text(p.File(frame)).endsIn(p, "threading.py")
}

// IsInWait reports whether a frame runs a function named wait.
func (p *Python) IsInWait(frame Frame) bool { return p.Text(p.Function(frame)).is(p, "wait") }

// maxDepth bounds the walk to a thread's outermost frame.
const maxDepth = 2048

// ThreadObject returns the threading.Thread that a stack runs, or 0.
func (p *Python) ThreadObject(top Frame) uintptr {
	outermost := top
	for frame, depth := top, 0; frame != 0 && depth < maxDepth; frame, depth = p.Caller(frame), depth+1 {
		outermost = frame
	}
	if outermost == 0 || !p.Text(p.Function(outermost)).is(p, "_bootstrap") || !p.IsInThreading(outermost) {
		return 0
	}
	return p.Local(outermost, 0)
}
