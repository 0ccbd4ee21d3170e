//go:build linux

// Package timeline keeps what each thread did and when, in memory that does not grow with the run.
//
// A short run is kept exactly. Whenever there are too many segments, neighbours are merged into
// longer ones, which keep the time spent in each state but not the order.
package timeline

import (
	"fmt"
	"slices"

	"libpythread/cmd/pythread/internal/place"
)

// State is what a thread is doing.
type State uint8

// The states.
const (
	Running State = iota
	WaitsForGIL
	WaitsForLock
	// Idle is a wait for a condition, a queue, an event or another thread.
	Idle
	// Outside is without the GIL and not asking for it: input, output, a sleep or native code.
	Outside
	States
)

const (
	maxSegments = 80_000
	maxLanes    = 10_000
)

// Segment is a stretch of a thread's time.
type Segment struct {
	Start, End int64
	Time       [States]int64
	// At is where its longest part was spent, or nil.
	At      *place.Place
	longest int64
}

func (s *Segment) absorb(next *Segment) {
	s.End = next.End
	for state, length := range next.Time {
		s.Time[state] += length
	}
	if next.longest > s.longest {
		s.At, s.longest = next.At, next.longest
	}
}

// Owner is the thread of a lane. Its names are best asked for at the end of the run.
type Owner interface {
	fmt.Stringer
	// Role is the same for threads that do the same work.
	Role() string
}

// Lane is one thread's segments, in order.
type Lane struct {
	Owner    Owner
	Segments []Segment
}

// Timeline is the lanes in the order in which their threads appeared. The zero Timeline is empty.
type Timeline struct {
	Lanes []*Lane
	// Omitted counts the threads that came too late to get a lane.
	Omitted int
	// Grain is the length up to which segments are merged.
	Grain    int64
	segments int
}

// NewLane returns a lane for a thread, or nil if there are too many.
func (t *Timeline) NewLane(owner Owner) *Lane {
	if len(t.Lanes) == maxLanes {
		t.Omitted++
		return nil
	}
	lane := &Lane{Owner: owner}
	t.Lanes = append(t.Lanes, lane)
	return lane
}

// Add appends a stretch in one state to a lane.
func (t *Timeline) Add(lane *Lane, state State, at *place.Place, start, end int64) {
	segment := Segment{Start: start, End: end, At: at, longest: end - start}
	segment.Time[state] = end - start
	t.extend(lane, &segment)
	if t.segments > maxSegments {
		t.coarsen()
	}
}

func (t *Timeline) extend(lane *Lane, next *Segment) {
	if count := len(lane.Segments); count > 0 && next.End-lane.Segments[count-1].Start <= t.Grain {
		lane.Segments[count-1].absorb(next)
		return
	}
	lane.Segments = append(lane.Segments, *next)
	t.segments++
}

func (t *Timeline) coarsen() {
	const finest = 1000
	for t.segments > maxSegments*3/4 {
		t.Grain, t.segments = max(2*t.Grain, finest), 0
		for _, lane := range t.Lanes {
			finer := lane.Segments
			lane.Segments = finer[:0]
			for i := range finer {
				t.extend(lane, &finer[i])
			}
		}
	}
	// A lane that was once long would else keep its room for good.
	for _, lane := range t.Lanes {
		lane.Segments = slices.Clone(lane.Segments)
	}
}
