//go:build linux

package explore

import (
	"cmp"
	"fmt"
	"time"

	"libpythread/core/schedule"
)

// Line is a line of source. File is a name that holds on another machine, and is "" for a file that
// is not the user's.
type Line struct {
	File   string
	Number uint32
}

func (l Line) String() string { return fmt.Sprintf("%s:%d", l.File, l.Number) }

// Place is an instruction. The zero Place is where a thread is before any code of the user's.
type Place struct {
	Line
	Function string
	Offset   uint32
}

// Point is a schedule.Point, with its place spelled out.
type Point struct {
	Thread uint32
	Place  Place
	Kind   schedule.Kind
	Visit  uint32
}

func (p Point) point() schedule.Point {
	point := schedule.Point{Thread: p.Thread, Visit: p.Visit, Kind: p.Kind}
	if place := p.Place; place != (Place{}) {
		point.Place = schedule.PlaceKey(schedule.NameKey(place.File+" "+place.Function), place.Number, place.Offset)
	}
	return point
}

// Switch gives the turn to a thread at a point.
type Switch struct {
	Point
	To uint32
}

// Taken is a switch that a run made.
type Taken struct {
	Switch
	NeedsFreeThreading bool
	// Step is its index in Run.Steps, which may have been cut short before it.
	Step int
}

// Step is a point that a thread came to.
type Step struct {
	Point
	GILYields, Contested, Returns bool
}

// FailureKind is a way for a run to fail. The values are words of the schedule file.
type FailureKind string

// The kinds.
const (
	Raised   FailureKind = "exception"
	Exited   FailureKind = "status"
	Signaled FailureKind = "signal"
	// Deadlock is that every thread waits, and nothing could end a wait.
	Deadlock FailureKind = "deadlock"
	// Endless is that a run went far beyond the steps or the sleeps of those that passed.
	Endless FailureKind = "endless"
	// Slow is that a run outlasted its limit in real time.
	Slow FailureKind = "timeout"
)

// Symptom is what two runs have in common if they fail in the same way.
type Symptom struct {
	Kind FailureKind
	// Detail is the exception's type, the status or the signal.
	Detail string
	// Where is the innermost line of the user's in the exception's traceback.
	Where Line
}

// Frame is a call in a stack.
type Frame struct {
	Line
	Path, Function string
}

// Failure is the first thing that went wrong in a run.
type Failure struct {
	Symptom
	// Step is how many steps came before it.
	Step int
	// Thread, Message and Traceback are an exception's. A stack starts with its innermost frame.
	Thread    uint32
	Message   string
	Traceback []Frame
	// Stacks is where each thread was in a run that was given up.
	Stacks map[uint32][]Frame
}

// Run is what happened in one run.
type Run struct {
	Plan  schedule.Plan
	Tally schedule.Tally
	Took  time.Duration
	// Failure is nil if the run passed.
	Failure *Failure
	// Output is the end of what a failed run wrote.
	Output string

	Switches []Taken
	// Steps is filled in for a run that failed or had a script.
	Steps []Step
	// Lines has every line that ran after the first thread was started.
	Lines []Line
	// Paths says where each file of the user's is.
	Paths   map[string]string
	names   map[uint32]string
	daemons map[uint32]bool

	// The answers to driver.Survey.
	modules []string
	tidy    bool
}

const mainThread = 1

func (r *Run) name(thread uint32) string {
	if thread == mainThread {
		return "MainThread"
	}
	return cmp.Or(printable(r.names[thread]), fmt.Sprint("thread ", thread))
}

func (r *Run) script() []Switch {
	script := make([]Switch, len(r.Switches))
	for i, taken := range r.Switches {
		script[i] = taken.Switch
	}
	return script
}

func (r *Run) failsWith(symptom Symptom) bool {
	return r.Failure != nil && r.Failure.Symptom == symptom
}

func (r *Run) freeThreadedSwitches() (count int) {
	for _, taken := range r.Switches {
		if taken.NeedsFreeThreading {
			count++
		}
	}
	return count
}
