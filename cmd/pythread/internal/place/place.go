//go:build linux

// Package place turns stacks, from the record or from a live process, into places as the user
// knows them.
package place

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

// Frame is a line of the program. Its File and Function are printable.
type Frame struct {
	// File is the short name to show, and Path the one to open.
	File, Path, Function string
	Line                 int
	Native               bool
	Origin               Origin
	// EntersWith is whether the frame is calling the __enter__ of a with statement.
	EntersWith bool
	// Suspendable is whether it is a generator's or a coroutine's.
	Suspendable bool
}

// String gives app.py:42 for Python, and the function too for native code.
func (f Frame) String() string {
	switch {
	case f.File == "":
		return f.Function
	case !f.Native:
		return fmt.Sprintf("%s:%d", f.File, f.Line)
	case f.Line == 0:
		return fmt.Sprintf("%s (%s)", f.Function, f.File)
	default:
		return fmt.Sprintf("%s (%s:%d)", f.Function, f.File, f.Line)
	}
}

// Place is where something happened.
type Place struct {
	// Frames are the ones worth showing, innermost first: the user's, or failing those the
	// installed packages', or failing those the standard library's. There is at least one.
	Frames []Frame
	// All has every frame, innermost first. It is empty if the place is unknown.
	All []Frame
	// Direct is whether code outside the standard library made the call, through one frame of
	// threading's at most.
	Direct bool
	// With is whether the call was the start of a with statement.
	With bool
	// MakesSignal is whether a lock made here is one that threading uses to wake a thread.
	MakesSignal bool
}

func (p *Place) String() string { return p.Frames[0].String() }

// InInterpreter reports whether no code of the program's led here.
func (p *Place) InInterpreter() bool { return p.Frames[0] == Frame{Function: inInterpreter} }

// Known reports whether the place has a name of its own.
func (p *Place) Known() bool { return p.Frames[0].File != "" }

// Routine returns the outermost function, which names a thread that has no better name.
func (p *Place) Routine() string {
	if outermost := p.Frames[len(p.Frames)-1]; outermost.File != "" && !outermost.Native {
		return outermost.Function
	}
	return ""
}

func nowhere(why string) *Place { return &Place{Frames: []Frame{{Function: why}}} }

const inInterpreter = "(interpreter)"

// Finder resolves stacks.
type Finder struct {
	record  *record.Record
	folder  string
	places  map[record.Ref]*Place
	files   map[string]file
	lines   map[string][]string
	modules map[string]*module
	// installed has, for each folder, the files that an installer lists there.
	installed map[string]map[string]bool
}

// NewFinder returns a finder that names files from the working directory. Without a record, it
// can find only the stack 0.
func NewFinder(r *record.Record) *Finder {
	folder, _ := os.Getwd()
	if real, err := filepath.EvalSymlinks(folder); err == nil {
		folder = real
	}
	return &Finder{
		record: r, folder: folder, places: map[record.Ref]*Place{0: nowhere("(unknown)")},
		files: map[string]file{}, lines: map[string][]string{}, modules: map[string]*module{},
		installed: map[string]map[string]bool{},
	}
}

// Find returns the place of a stack in the record.
func (f *Finder) Find(stack record.Ref) *Place {
	found := f.places[stack]
	if found == nil {
		if frame := f.record.Frame(stack); frame.PC != 0 {
			found = f.native(frame.PC, f.text(frame.File))
		} else {
			found = f.FromFrames(f.recorded(stack))
		}
		f.places[stack] = found
	}
	return found
}

func (f *Finder) text(ref record.Ref) string {
	text := f.record.Text(ref)
	return remote.Decode(text.Bytes[:min(text.Size, record.MaxText)], int(text.Width))
}

// maxDepth ends the walk of a stack that the program has overwritten.
const maxDepth = 256

func (f *Finder) recorded(stack record.Ref) (frames []remote.Frame) {
	for stack != 0 && len(frames) < maxDepth {
		raw := f.record.Frame(stack)
		frames = append(frames, remote.Frame{
			File: f.text(raw.File), Function: f.text(raw.Function), Line: int(raw.Line),
			EntersWith: raw.EntersWith, Suspendable: raw.Suspendable,
		})
		stack = raw.Caller
	}
	return frames
}

// FromFrames returns the place of a Python stack. Its All has one frame for each of those given.
func (f *Finder) FromFrames(frames []remote.Frame) *Place {
	found := nowhere(inInterpreter)
	var byOrigin [origins][]Frame
	for _, raw := range frames {
		file := f.file(raw.File)
		frame := Frame{
			File: file.name, Path: raw.File, Function: Printable(raw.Function), Line: raw.Line,
			Origin: file.origin, EntersWith: raw.EntersWith, Suspendable: raw.Suspendable,
		}
		found.All = append(found.All, frame)
		byOrigin[file.origin] = append(byOrigin[file.origin], frame)
	}
	for _, origin := range []Origin{Standard, Installed, User} {
		if len(byOrigin[origin]) > 0 {
			found.Frames = byOrigin[origin]
		}
	}
	if len(frames) == 0 {
		return found
	}
	innermost := found.All[0]
	found.MakesSignal = innermost.Origin == Plumbing && innermost.File == "threading.py" &&
		(innermost.Function == "wait" || innermost.Function == "_set_tstate_lock")
	if first := slices.IndexFunc(found.All, func(each Frame) bool { return each.Origin <= Installed }); first >= 0 {
		found.Direct = first == 0 || first == 1 && innermost.Origin >= Plumbing
	}
	if caller := found.Caller(); caller < len(frames) {
		found.With = found.All[caller].EntersWith
	}
	return found
}

// Caller returns the index in All of the frame that asked for the lock. A Condition's __enter__
// only passes a with statement on to its lock.
func (p *Place) Caller() int {
	for i, each := range p.All {
		passesOn := each.Origin == Invented || each.Origin == Plumbing && each.Function == "__enter__"
		if each.EntersWith || !passesOn {
			return i
		}
	}
	return len(p.All)
}
