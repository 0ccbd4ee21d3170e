package interleave

import (
	"fmt"
	"strings"
)

// Bounds limits what one execution may suffer.
type Bounds struct {
	// Preemptions counts switches away from a thread that could have gone on.
	Preemptions int
	// Faults counts timeouts, signals, spurious wake-ups and wakes out of order.
	Faults int
}

// Failure is an execution that went wrong.
type Failure struct {
	Message  string
	Schedule string // for [Replay]
	Trace    []string
}

func (f *Failure) Error() string {
	return fmt.Sprintf("%s\nfailure: %s\nschedule: %s", strings.Join(f.Trace, "\n"), f.Message, f.Schedule)
}

// choice is a fork in an execution. Option 0 is always the uneventful one.
type choice struct {
	taken   int
	options int // 0 if not known
}

// search is a depth-first walk of the tree of choices.
type search struct {
	bounds Bounds
	path   []choice
	// seen holds the most preemptions that were left on any visit to a state. With nil, the
	// search takes no short cuts.
	seen map[uint64]int8
	pool []*Thread
}

// Explore runs scenario under every schedule within the bounds, and stops at the first failure.
// The scenario must make all of its objects afresh each time.
func Explore(bounds Bounds, scenario func()) (executions int, failure *Failure) {
	return (&search{bounds: bounds, seen: map[uint64]int8{}}).explore(scenario)
}

func (s *search) explore(scenario func()) (executions int, failure *Failure) {
	defer s.close()
	for e := new(execution); ; {
		executions++
		if e.run(s, scenario); e.failure != "" {
			return executions, confirm(e.failure, s.schedule(), scenario)
		}
		if !s.advance() {
			return executions, nil
		}
	}
}

// confirm replays a failure, both for its trace and to prove that the schedule is good.
func confirm(message, schedule string, scenario func()) *Failure {
	if again, _ := Replay(schedule, scenario); again != nil && again.Message == message {
		return again
	}
	return &Failure{Message: "does not replay: " + message, Schedule: schedule}
}

// Replay runs scenario once, under the schedule of a [Failure]. It returns nil if all goes well.
func Replay(schedule string, scenario func()) (*Failure, error) {
	s, err := parseSchedule(schedule)
	if err != nil {
		return nil, err
	}
	defer s.close()
	e := &execution{tracing: true}
	if e.run(s, scenario); e.failure == "" {
		return nil, nil
	}
	return &Failure{Message: e.failure, Schedule: schedule, Trace: e.trace}, nil
}

// advance moves to the next path, and reports whether there is one.
func (s *search) advance() bool {
	for ; len(s.path) > 0; s.path = s.path[:len(s.path)-1] {
		if last := &s.path[len(s.path)-1]; last.taken+1 < last.options {
			last.taken++
			return true
		}
	}
	return false
}

// visit records a state, and reports whether all that can follow it is covered elsewhere.
func (s *search) visit(state uint64, preemptionsLeft int) (covered bool) {
	if s.seen == nil {
		return false
	}
	if most, found := s.seen[state]; found && int(most) >= preemptionsLeft {
		return true
	}
	s.seen[state] = int8(preemptionsLeft)
	return false
}

func (s *search) close() {
	for _, t := range s.pool {
		t.stop()
	}
}

// A schedule is the bounds, then the place and option of each choice that did not take option 0.
const (
	boundsFormat = "p%df%d"
	choiceFormat = "%d.%d"
)

func (s *search) schedule() string {
	parts := []string{fmt.Sprintf(boundsFormat, s.bounds.Preemptions, s.bounds.Faults)}
	for place, c := range s.path {
		if c.taken != 0 {
			parts = append(parts, fmt.Sprintf(choiceFormat, place, c.taken))
		}
	}
	return strings.Join(parts, ",")
}

func parseSchedule(schedule string) (*search, error) {
	s := &search{}
	parts := strings.Split(schedule, ",")
	if _, err := fmt.Sscanf(parts[0], boundsFormat, &s.bounds.Preemptions, &s.bounds.Faults); err != nil {
		return nil, fmt.Errorf("schedule %q does not start with bounds such as p2f1", schedule)
	}
	for _, part := range parts[1:] {
		var place, taken int
		_, err := fmt.Sscanf(part, choiceFormat, &place, &taken)
		if err != nil || place < len(s.path) || place > maxSteps || taken < 0 {
			return nil, fmt.Errorf("schedule %q has a bad choice, %q", schedule, part)
		}
		s.path = append(s.path, make([]choice, place+1-len(s.path))...)
		s.path[place].taken = taken
	}
	return s, nil
}
