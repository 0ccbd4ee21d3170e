//go:build linux

package remote

import "libpythread/internal/cpython/layout"

// Bounds on the walks of lists that may be changing.
const (
	maxInterpreters = 1 << 12
	maxStates       = 1 << 17
	maxFrames       = 1 << 11
)

// State is a thread's state in one interpreter.
type State struct {
	process *Process
	Address uintptr
	// Ident is what threading.get_ident returns.
	Ident uint64
	// NativeID is the kernel's number for the thread. It is 0 before 3.11, and after a fork it may
	// be the parent's.
	NativeID uint32
	GIL      GIL
	// Oldest is whether it is the first that its interpreter made, of those that are left.
	Oldest bool
}

// GIL is where an interpreter's global lock lies. Interpreters may share one.
type GIL struct{ Start, End uintptr }

// Known is false for the zero GIL.
func (g GIL) Known() bool { return g.Start != 0 }

// Has reports whether an address lies within the GIL.
func (g GIL) Has(address uintptr) bool { return g.Start <= address && address < g.End }

// States returns the threads' states, those of the newest interpreter first.
func (p *Process) States() (states []State) {
	python := &p.python
	interpreter := python.Word(python.Runtime + python.Interpreters.First)
	for count := 0; interpreter != 0 && count < maxInterpreters; count++ {
		gil := p.gilOf(interpreter)
		state := python.Word(interpreter + python.Interpreters.FirstState)
		for ; state != 0 && len(states) < maxStates; state = python.Word(state + python.State.Next) {
			found := State{process: p, Address: state, Ident: uint64(python.Word(state + python.State.Ident)), GIL: gil}
			found.Oldest = python.Word(state+python.State.Next) == 0
			if python.State.NativeID != 0 {
				found.NativeID = uint32(python.Word(state + python.State.NativeID))
			}
			states = append(states, found)
		}
		interpreter = python.Word(interpreter + python.Interpreters.Next)
	}
	return states
}

func (p *Process) gilOf(interpreter uintptr) GIL {
	python := &p.python
	start := python.Runtime + python.Interpreters.GIL
	if python.Minor >= 12 {
		start = python.Word(interpreter + python.Interpreters.GIL)
	}
	if python.FreeThreaded {
		start += 8 // whether it is enabled
	}
	// The interval, the last holder, whether it is locked, the number of switches, and then two
	// condition variables, each with its mutex.
	const size = 32 + 2*(48+48)
	return GIL{start, start + size}
}

// HoldsGIL reports whether the thread has the GIL.
func (s State) HoldsGIL() bool {
	python := &s.process.python
	return python.Word(s.GIL.Start+8) == s.Address && python.Int32(s.GIL.Start+16) == 1
}

// Frame is a call in progress.
type Frame struct {
	File, Function string
	Line           int
	// EntersWith is whether it is calling the __enter__ of a with statement.
	EntersWith bool
	// Suspendable is whether it is a generator's or a coroutine's.
	Suspendable bool
	// Address is 0, and there are no variables, unless the frame was read from a process.
	Address uintptr
	process *Process
}

// Stack returns the thread's frames, innermost first.
func (s State) Stack() (frames []Frame) {
	python := &s.process.python
	for frame := python.Top(s.Address); frame != 0 && len(frames) < maxFrames; frame = python.Caller(frame) {
		file := s.process.object(python.File(frame)).Text()
		if file == "" && s.process.object(python.Function(frame)).Text() == "" {
			break // the thread has moved on
		}
		frames = append(frames, s.process.frame(frame, file))
	}
	return frames
}

func (p *Process) frame(frame layout.Frame, file string) Frame {
	python := &p.python
	return Frame{
		File: file, Function: p.object(python.Function(frame)).Text(), Line: python.Line(frame),
		EntersWith: python.EntersWith(frame), Suspendable: python.Suspendable(frame),
		Address: uintptr(frame), process: p,
	}
}

// Thread returns the threading.Thread that the state's stack runs, if there is one.
func (s State) Thread() Object {
	python := &s.process.python
	return s.process.object(python.ThreadObject(python.Top(s.Address)))
}

// Variable is a frame's.
type Variable struct {
	Name  string
	Value Object
}

// Variables returns those of a function's frame that have a value, its arguments first.
func (f Frame) Variables() (variables []Variable) {
	if f.process == nil {
		return nil
	}
	python, index := &f.process.python, uintptr(0)
	for _, names := range python.LocalNames(layout.Frame(f.Address)) {
		for _, name := range f.process.object(names).Items() {
			value := f.process.object(python.Local(layout.Frame(f.Address), index))
			if value.Type() == "cell" {
				value = value.field(0)
			}
			if value.Exists() {
				variables = append(variables, Variable{name.Text(), value})
			}
			index++
		}
	}
	return variables
}

// Variable returns the value of one of [Frame.Variables].
func (f Frame) Variable(name string) Object {
	for _, each := range f.Variables() {
		if each.Name == name {
			return each.Value
		}
	}
	return Object{}
}
