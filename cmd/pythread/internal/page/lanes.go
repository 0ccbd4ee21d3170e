//go:build linux

package page

import (
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/timeline"
)

// Lanes is the timeline as timeline.js reads it. Its times are microseconds into the run.
type Lanes struct {
	Length int64                  `json:"length"`
	States [timeline.States]state `json:"states"`
	// Places is indexed by a segment's third number, which is -1 for none.
	Places []line   `json:"places"`
	Groups []*group `json:"groups"`
}

// state has no name if it cannot occur in the run.
type state struct {
	Key  string `json:"key"`
	Name string `json:"name"`
}

type line struct {
	Name   string `json:"name"`
	Source string `json:"source"`
}

// group is the threads that do the same work.
type group struct {
	Role    string   `json:"role"`
	Threads []thread `json:"threads"`
}

type thread struct {
	Name     string    `json:"name"`
	Segments [][]int64 `json:"segments"`
}

// Lanes returns the timeline.
func (r *Report) Lanes() *Lanes {
	lanes := &Lanes{Length: max(r.Run.Microseconds(), 1), States: states(r.SawGIL), Places: []line{}, Groups: []*group{}}
	groups, indexes := map[string]*group{}, map[*place.Place]int64{nil: -1}
	indexOf := func(at *place.Place) int64 {
		if _, known := indexes[at]; !known {
			indexes[at] = int64(len(lanes.Places))
			lanes.Places = append(lanes.Places, line{at.String(), r.Source(at.Frames[0])})
		}
		return indexes[at]
	}
	for _, lane := range r.Timeline.Lanes {
		role := lane.Owner.Role()
		if groups[role] == nil {
			groups[role] = &group{Role: role}
			lanes.Groups = append(lanes.Groups, groups[role])
		}
		groups[role].Threads = append(groups[role].Threads, thread{lane.Owner.String(), r.segments(lane, indexOf)})
	}
	return lanes
}

func (r *Report) segments(lane *timeline.Lane, indexOf func(*place.Place) int64) [][]int64 {
	microseconds := func(nanoseconds int64) int64 { return (nanoseconds + 500) / 1000 }
	segments := [][]int64{}
	for _, segment := range lane.Segments {
		numbers := []int64{microseconds(segment.Start - r.Origin), microseconds(segment.End - r.Origin), indexOf(segment.At)}
		for _, length := range segment.Time {
			numbers = append(numbers, microseconds(length))
		}
		if numbers[0] < numbers[1] {
			segments = append(segments, numbers)
		}
	}
	return segments
}

func states(sawGIL bool) [timeline.States]state {
	all := [...]state{
		timeline.Running:      {"running", "running Python"},
		timeline.WaitsForGIL:  {"gil", "waiting for the GIL"},
		timeline.WaitsForLock: {"lock", "waiting for a lock"},
		timeline.Idle:         {"idle", "idle: a queue, an event, a join"},
		timeline.Outside:      {"outside", "input, output, sleep or native code"},
	}
	if !sawGIL {
		// It is by the GIL that the tool tells these apart.
		all[timeline.Running].Name = "running, or in input, output or sleep"
		all[timeline.WaitsForGIL].Name, all[timeline.Outside].Name = "", ""
	}
	return all
}
