package layout

// From 3.13, _PyRuntime starts with _Py_DebugOffsets: a cookie, the version, whether the build is
// free-threaded, and then a section of words for each struct. A section starts with the struct's
// size, and goes on with offsets in it.

const debugCookie = 0x7970677562656478 // "xdebugpy"

// debugShape is where a release has its sections and the fields that move, counted in words.
type debugShape struct {
	state, frame, code, object uintptr
	// In the sections of an interpreter and of a thread state.
	gil, ident uintptr
}

const (
	firstDebugMinor    = 13
	runtimeSection     = 3
	interpreterSection = 6
)

var debugShapes = [...]debugShape{
	{state: 19, frame: 28, code: 34, object: 44, gil: 8, ident: 5},
	{state: 22, frame: 31, code: 39, object: 50, gil: 9, ident: 5},
	{state: 22, frame: 39, code: 47, object: 58, gil: 9, ident: 8},
}

// debugReader notices an offset that lies outside its struct, as it would if a section had moved.
type debugReader struct {
	start      uintptr
	misaligned bool
}

// debugField stays a call, or its caller would have a larger frame than arm64 allows.
//
//go:noinline
func (p *Python) debugField(reader *debugReader, section, field uintptr) uintptr {
	size, offset := p.Word(reader.start+8*section), p.Word(reader.start+8*(section+field))
	reader.misaligned = reader.misaligned || offset >= size
	return offset
}

func (p *Python) readDebugOffsets() bool {
	release := p.Minor - firstDebugMinor
	if release >= uintptr(len(debugShapes)) || p.Word(p.Runtime) != debugCookie || p.Word(p.Runtime+8)>>16&0xff != p.Minor {
		return false
	}
	shape, r := &debugShapes[release%uintptr(len(debugShapes))], &debugReader{start: p.Runtime}
	if p.FreeThreaded = p.Word(p.Runtime+16) != 0; p.FreeThreaded {
		p.Header = freeThreadedHeader
	}

	p.Interpreters.First = p.debugField(r, runtimeSection, 2)
	p.Interpreters.Next = p.debugField(r, interpreterSection, 2)
	p.Interpreters.FirstState = p.debugField(r, interpreterSection, 3)
	p.Interpreters.GIL = p.debugField(r, interpreterSection, shape.gil)

	p.State.Next = p.debugField(r, shape.state, 2)
	p.State.frame = p.debugField(r, shape.state, 4)
	p.State.Ident = p.debugField(r, shape.state, shape.ident)
	p.State.NativeID = p.debugField(r, shape.state, shape.ident+1)

	p.frame.caller = p.debugField(r, shape.frame, 1)
	p.frame.code = p.debugField(r, shape.frame, 2)
	p.frame.instruction = p.debugField(r, shape.frame, 3)
	p.frame.locals = p.debugField(r, shape.frame, 4)
	p.frame.owner = p.debugField(r, shape.frame, 5)

	p.code.file = p.debugField(r, shape.code, 1)
	p.code.function = p.debugField(r, shape.code, 2)
	p.code.lines = p.debugField(r, shape.code, 4)
	p.code.firstLine = p.debugField(r, shape.code, 5)
	p.code.localNames = p.debugField(r, shape.code, 7)
	p.code.bytecode = p.debugField(r, shape.code, 9)

	if p.FreeThreaded && p.Minor >= 14 {
		p.frame.bytecodeCopy = p.debugField(r, shape.frame, 7)
		p.code.bytecodeCopies = p.debugField(r, shape.code, 10)
	}
	// The object's section follows all of these, so it is in its place only if they are.
	return !r.misaligned && p.Word(p.Runtime+8*shape.object) == p.Header && p.debugField(r, shape.object, 1) == p.Header-8
}
