//go:build linux

package waits

import (
	"io"
	"time"

	"github.com/google/pprof/profile"

	"libpythread/cmd/pythread/internal/place"
)

// The first of the sample types that a sample has values for.
const (
	contentionValues = 0
	idleValues       = 2
	gilWaitValues    = 4
	gilHoldValues    = 6
)

// WritePprof writes every wait, by the stack of the thread that waited, and the holds of the GIL
// that kept a thread waiting, by the stack of the holder.
func (t *totals) WritePprof(out io.Writer, started time.Time, comments []string) error {
	p := &profile.Profile{
		SampleType: []*profile.ValueType{
			{Type: "contentions", Unit: "count"}, {Type: "delay", Unit: "nanoseconds"},
			{Type: "idle_waits", Unit: "count"}, {Type: "idle", Unit: "nanoseconds"},
			{Type: "gil_waits", Unit: "count"}, {Type: "gil_wait", Unit: "nanoseconds"},
			{Type: "gil_hold", Unit: "nanoseconds"},
		},
		DefaultSampleType: "delay",
		PeriodType:        &profile.ValueType{Type: "contentions", Unit: "count"},
		Period:            1,
		TimeNanos:         started.UnixNano(),
		DurationNanos:     int64(time.Since(started)),
		Comments:          comments,
		// This tells pprof that there is no binary to look for.
		Mapping: []*profile.Mapping{{ID: 1, HasFunctions: true, HasFilenames: true, HasLineNumbers: true}},
	}
	samples := pprofSamples{p, map[place.Frame]*profile.Location{}}
	for key, sum := range t.lockWaits {
		samples.add(key.at, contentionValues, sum.count, sum.total).Label = map[string][]string{"lock": {key.row.name}}
	}
	for at, sum := range t.idleWaits {
		samples.add(at, idleValues, sum.count, sum.total)
	}
	for at, sum := range t.gilWaits {
		samples.add(at, gilWaitValues, sum.count, sum.total)
	}
	for at, sum := range t.gilHolds {
		samples.add(at, gilHoldValues, sum.total)
	}
	return p.Compact().Write(out)
}

type pprofSamples struct {
	*profile.Profile
	locations map[place.Frame]*profile.Location
}

func (p pprofSamples) add(at *place.Place, first int, values ...int64) *profile.Sample {
	sample := &profile.Sample{Value: make([]int64, len(p.SampleType))}
	copy(sample.Value[first:], values)
	for _, frame := range at.Frames {
		sample.Location = append(sample.Location, p.location(frame))
	}
	p.Sample = append(p.Sample, sample)
	return sample
}

func (p pprofSamples) location(frame place.Frame) *profile.Location {
	if p.locations[frame] == nil {
		id := uint64(len(p.locations) + 1)
		// Without a SystemName, pprof does not take <module> for a C++ template and drop it.
		function := &profile.Function{ID: id, Name: frame.Function, Filename: frame.File}
		p.locations[frame] = &profile.Location{
			ID: id, Mapping: p.Mapping[0], Line: []profile.Line{{Function: function, Line: int64(frame.Line)}},
		}
		p.Function, p.Location = append(p.Function, function), append(p.Location, p.locations[frame])
	}
	return p.locations[frame]
}
