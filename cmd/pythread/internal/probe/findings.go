//go:build linux

package probe

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"libpythread/cmd/pythread/internal/launch"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// Findings is what was observed of an interpreter.
type Findings struct {
	Version, Executable string
	// Waits has a row for each kind of wait but the GIL's.
	Waits []Wait
	// HasGIL is false in a free-threaded interpreter, and then so is ReachesGIL.
	HasGIL, ReachesGIL bool
	// PolicyHolds is whether Lock and RLock let a thread overtake under barging, and not under fifo.
	PolicyHolds bool
	// GILPolicyHolds is whether a thread that naps gets the GIL ahead of the switch interval.
	GILPolicyHolds bool
	// HasPlaces is whether the library named the very line on which a thread waited.
	HasPlaces bool
	// Complaints are the lines in which the library, or the dynamic linker, said what went wrong.
	Complaints []string
}

// Wait is a kind of wait, and whether a thread that slept in one did so in the library.
type Wait struct {
	Name    string
	Reached bool
}

// Any reports whether the library serves the interpreter at all.
func (f *Findings) Any() bool {
	return f.ReachesGIL || slices.ContainsFunc(f.Waits, func(w Wait) bool { return w.Reached })
}

// A thread that may overtake can still lose the race, so it gets many tries, which end at the
// first success. One that must not overtake uses all of its tries.
const (
	triesUnderBarging = 100
	triesUnderFIFO    = 10
)

// Examine runs an interpreter in the environment that preloads the library.
func Examine(python string, env launch.Environment) (*Findings, error) {
	fifo, err := runScript(python, env.With("PYTHREAD_POLICY", "fifo"), triesUnderFIFO)
	if err != nil {
		return examineWithout(python, err)
	}
	defer fifo.memory.Close()
	found := fifo.findings()
	if found.Any() && fifo.Overtaken == [2]bool{false, false} {
		// Newer interpreters hand their own locks over too, so fifo's order alone shows nothing.
		barging, err := runScript(python, env.With("PYTHREAD_POLICY", "barging"), triesUnderBarging)
		if err != nil {
			return examineWithout(python, err)
		}
		defer barging.memory.Close()
		found.PolicyHolds = barging.Overtaken == [2]bool{true, true}
	}
	return found, nil
}

// examineWithout tells an interpreter that fails with the library from one that fails anyway.
func examineWithout(python string, failure error) (*Findings, error) {
	if wasInterrupted(failure) {
		return nil, errors.New("interrupted")
	}
	stock, err := runScript(python, launch.Stock(), 0)
	if err != nil {
		return nil, fmt.Errorf("%s is not a working Python 3: %w", python, err)
	}
	defer stock.memory.Close()
	found := stock.findings()
	found.Complaints = []string{"It fails with the library preloaded: " + failure.Error()}
	return found, nil
}

func wasInterrupted(err error) bool {
	var exit *exec.ExitError
	return errors.As(err, &exit) && slices.Contains([]syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP},
		exit.Sys().(syscall.WaitStatus).Signal())
}

func (r *run) findings() *Findings {
	var waits []record.Event
	r.memory.Drain(true, func(e *record.Event) {
		if step := observe.Step(e.Step); step == observe.Waiting || step == observe.WaitingTimed {
			waits = append(waits, *e)
		}
	})
	found := &Findings{Version: r.Version, Executable: r.Executable, HasGIL: r.GIL != nil}
	found.ReachesGIL = found.HasGIL && r.GIL.find(waits, true) != nil
	found.GILPolicyHolds = found.ReachesGIL && r.GIL.Prompt
	for _, each := range r.Waits {
		found.Waits = append(found.Waits, Wait{each.Name, each.find(waits, false) != nil})
	}
	if wait := r.Waits[0].find(waits, false); wait != nil {
		frame := place.NewFinder(r.memory.Record).Find(wait.Stack).Frames[0]
		found.HasPlaces = filepath.Base(frame.File) == scriptName && frame.Line == blockingLine()
	}
	for line := range strings.Lines(r.complaints) {
		found.Complaints = append(found.Complaints, place.Printable(strings.TrimSpace(line)))
	}
	return found
}

// find returns the trial's wait, for the GIL or for anything else, or nil.
func (t *trial) find(waits []record.Event, forGIL bool) *record.Event {
	for i, e := range waits {
		if e.TID == t.Thread && t.Began <= e.Time && e.Time <= t.Ended && (observe.Kind(e.Kind) == observe.GIL) == forGIL {
			return &waits[i]
		}
	}
	return nil
}

// blockingLine returns the number of the line on which the script's waiters block.
func blockingLine() int {
	before, _, _ := strings.Cut(script, "# doctor expects")
	return strings.Count(before, "\n") + 1
}
