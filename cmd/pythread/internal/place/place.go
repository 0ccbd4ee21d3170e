// Package place turns the record's stacks into places as the user knows them.
package place

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"libpythread/internal/record"
)

// Frame is a line of the program. Its names are printable.
type Frame struct {
	File, Function string
	Line           int
	Native         bool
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
	// Frames are the ones worth showing, innermost first. There is at least one.
	Frames []Frame
	// Direct is whether the user's own code made the call, through one of threading's at most.
	Direct bool
	// With is whether the call was the start of a with statement.
	With bool
	// MakesSignal is whether a lock made here is one that threading uses to wake a thread.
	MakesSignal bool
}

func (p *Place) String() string { return p.Frames[0].String() }

// InInterpreter reports whether no code of the program's led here.
func (p *Place) InInterpreter() bool { return p.Frames[0] == Frame{Function: inInterpreter} }

// Routine returns the outermost function, which names a thread that has no better name.
func (p *Place) Routine() string {
	if outermost := p.Frames[len(p.Frames)-1]; outermost.File != "" && !outermost.Native {
		return outermost.Function
	}
	return ""
}

func nowhere(why string) *Place { return &Place{Frames: []Frame{{Function: why}}} }

const inInterpreter = "(interpreter)"

// Finder resolves the stacks of one record.
type Finder struct {
	record  *record.Record
	folder  string
	places  map[record.Ref]*Place
	sources map[string]source
	modules map[string]*module
}

// NewFinder returns a finder that names files from the working directory.
func NewFinder(r *record.Record) *Finder {
	folder, _ := os.Getwd()
	if real, err := filepath.EvalSymlinks(folder); err == nil {
		folder = real
	}
	return &Finder{
		record: r, folder: folder, places: map[record.Ref]*Place{0: nowhere("(unknown)")},
		sources: map[string]source{}, modules: map[string]*module{},
	}
}

// Find returns the place of a stack.
func (f *Finder) Find(stack record.Ref) *Place {
	found := f.places[stack]
	if found == nil {
		if frame := f.record.Frame(stack); frame.PC != 0 {
			found = f.native(frame.PC, f.text(frame.File))
		} else {
			found = f.python(stack)
		}
		f.places[stack] = found
	}
	return found
}

func (f *Finder) text(ref record.Ref) string { return decode(f.record.Text(ref)) }

func (f *Finder) shorten(path string) string {
	if inside, err := filepath.Rel(f.folder, path); err == nil && filepath.IsLocal(inside) {
		path = inside
	}
	return Printable(strings.TrimPrefix(path, "./"))
}

// maxDepth ends the walk of a stack that the program has overwritten.
const maxDepth = 256

// python keeps the user's frames, or failing those the standard library's, as in a pool's worker.
func (f *Finder) python(stack record.Ref) *Place {
	var found Place
	var frames [origins][]Frame
	entering := true
	for depth := 0; stack != 0 && depth < maxDepth; depth++ {
		raw := f.record.Frame(stack)
		file, function := f.source(f.text(raw.File)), f.text(raw.Function)
		if depth == 0 {
			found.MakesSignal = file.name == "threading.py" && file.origin == plumbing &&
				(function == "wait" || function == "_set_tstate_lock")
		}
		if file.origin == user && len(frames[user]) == 0 {
			found.Direct = len(frames[standard])+len(frames[helper]) == 0 && len(frames[plumbing]) <= 1
		}
		// A Condition's __enter__ only passes the with statement on to its lock.
		passesOn := file.origin == invented || file.origin == plumbing && function == "__enter__"
		if entering && (raw.EntersWith || !passesOn) {
			found.With, entering = raw.EntersWith, false
		}
		frames[file.origin] = append(frames[file.origin],
			Frame{File: file.name, Function: Printable(function), Line: int(raw.Line)})
		stack = raw.Caller
	}
	found.Frames = nowhere(inInterpreter).Frames
	for _, origin := range []origin{standard, user} {
		if len(frames[origin]) > 0 {
			found.Frames = frames[origin]
		}
	}
	return &found
}

// origin is whose code a Python file is.
type origin int

const (
	user origin = iota
	standard
	helper   // queue and the import system, which lock on their caller's behalf
	plumbing // threading, and what stands in for it
	invented // what the interpreter puts between two frames
	origins
)

type source struct {
	name   string
	origin origin
}

func (f *Finder) source(path string) source {
	found, known := f.sources[path]
	if !known {
		found = f.classify(path)
		f.sources[path] = found
	}
	return found
}

func (f *Finder) classify(path string) source {
	folder := filepath.Dir(path)
	name, isStandard := inStandardLibrary(path)
	switch {
	case path == "<shim>", path == "__init__":
		return source{path, invented}
	case name == "threading.py", exists(folder, "_pythread_probe.py"),
		filepath.Base(folder) == "pythread" && exists(folder, "__init__.py"):
		return source{name, plumbing}
	case name == "queue.py", strings.HasPrefix(path, "<frozen "), name == "runpy.py":
		return source{name, helper}
	case isStandard:
		return source{Printable(name), standard}
	default:
		return source{f.shorten(path), user}
	}
}

// inStandardLibrary returns a file's path within the standard library, if it is part of that.
func inStandardLibrary(path string) (string, bool) {
	for folder := filepath.Dir(path); filepath.IsAbs(folder) && folder != "/"; folder = filepath.Dir(folder) {
		if slices.Contains([]string{"site-packages", "dist-packages"}, filepath.Base(folder)) {
			break
		}
		if exists(folder, "threading.py") && exists(folder, "os.py") {
			name, err := filepath.Rel(folder, path)
			return name, err == nil
		}
	}
	return "", false
}

func exists(folder, name string) bool {
	_, err := os.Stat(filepath.Join(folder, name))
	return err == nil
}
