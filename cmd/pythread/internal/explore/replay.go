//go:build linux

package explore

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"libpythread/core/schedule"
	"libpythread/internal/cpython/driver"
)

// Replayed is a run under a saved schedule.
type Replayed struct {
	*Run
	saved  *Saved
	python string
}

// Home returns the folder to replay in: the current one if the program is there, as in a checkout
// on another machine, and else the one that it was explored in.
func (s *Saved) Home() string {
	here, there := 0, 0
	for name := range s.Sources {
		if !filepath.IsAbs(name) {
			here, there = here+countFile(name), there+countFile(filepath.Join(s.Directory, name))
		}
	}
	if info, err := os.Stat(s.Directory); err != nil || !info.IsDir() || here > 0 && here >= there {
		return "."
	}
	return s.Directory
}

func countFile(path string) int {
	if _, err := os.Stat(path); err != nil {
		return 0
	}
	return 1
}

// Replay runs a program once, on the tool's own streams. With debug, pdb opens at each switch.
func Replay(program Program, saved *Saved, debug bool) (*Replayed, error) {
	program.HashSeed, program.Preload, program.Attended = saved.HashSeed, saved.Preload, true
	server, err := startServer(program)
	if err != nil {
		return nil, err
	}
	defer server.close()
	plan := schedule.Plan{MaxSteps: saved.MaxSteps, MaxSkips: saved.MaxSkips}
	plan.Orders = uint64(saved.RandomSeed) | driver.AllowDebugger
	limit := saved.Timeout
	if debug {
		plan.Orders, limit = plan.Orders|driver.Debug, 0
	}
	run, err := server.run(plan, saved.Switches, limit)
	return &Replayed{run, saved, server.python}, err
}

// FailedAlike reports whether the saved failure came back.
func (r *Replayed) FailedAlike() bool { return r.failsWith(r.saved.Symptom) }

// Changes lists what is known to differ from when the schedule was saved.
func (r *Replayed) Changes() (changes []string) {
	if r.python != r.saved.Python {
		changes = append(changes, fmt.Sprintf("The schedule was saved on Python %s, and this is %s.",
			printable(r.saved.Python), r.python))
	}
	for _, name := range slices.Sorted(maps.Keys(r.saved.Sources)) {
		if content, err := os.ReadFile(cmp.Or(r.Paths[name], name)); err == nil && digest(content) != r.saved.Sources[name] {
			changes = append(changes, printable(name)+" has changed since the schedule was saved.")
		}
	}
	return changes
}

// Divergence says where the run first left the saved one, or is "" if it never did.
func (r *Replayed) Divergence() string { return cmp.Or(r.leftPath(), r.missedSwitch()) }

// leftPath holds each thread to its own lines, since the order among threads follows from those.
func (r *Replayed) leftPath() string {
	ahead, behind := map[uint32][]Line{}, map[uint32]Line{}
	for _, visit := range r.path(len(r.Steps)) {
		ahead[visit.Thread] = append(ahead[visit.Thread], visit.Line)
	}
	for _, want := range r.saved.Path {
		lines, who := ahead[want.Thread], r.name(want.Thread)
		from, hasRun := behind[want.Thread]
		switch {
		case len(lines) > 0 && lines[0] == want.Line:
			behind[want.Thread], ahead[want.Thread] = want.Line, lines[1:]
		case len(lines) > 0 && hasRun:
			return fmt.Sprintf("after %s, %s went to %s, and in the saved run it went to %s", from, who, lines[0], want.Line)
		case len(lines) > 0:
			return fmt.Sprintf("%s was first seen at %s, and in the saved run at %s", who, lines[0], want.Line)
		case hasRun:
			return fmt.Sprintf("%s got no further than %s, and in the saved run it went on to %s", who, from, want.Line)
		default:
			return fmt.Sprintf("%s never came to %s, as it did in the saved run", who, want.Line)
		}
	}
	return ""
}

func (r *Replayed) missedSwitch() string {
	taken := map[Switch]bool{}
	for _, each := range r.Switches {
		taken[each.Switch] = true
	}
	for _, want := range r.saved.Switches {
		if taken[want] {
			continue
		}
		where := "its start"
		if want.Place != (Place{}) {
			where = want.Place.String()
		}
		if slices.ContainsFunc(r.Steps, func(step Step) bool { return step.Point == want.Point }) {
			return fmt.Sprintf("%s was to give way to %s at %s, but that thread was not ready", r.name(want.Thread), r.name(want.To), where)
		}
		return fmt.Sprintf("%s was to be switched out at %s, but it did not come to the same step there", r.name(want.Thread), where)
	}
	return ""
}
