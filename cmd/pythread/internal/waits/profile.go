//go:build linux

package waits

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"libpythread/cmd/pythread/internal/place"
)

// tally sums up some waits.
type tally struct{ waits, total, longest int64 }

func (t *tally) add(other tally) {
	t.waits, t.total, t.longest = t.waits+other.waits, t.total+other.total, max(t.longest, other.longest)
}

// row is all the locks that were made at one place.
type row struct {
	made         string
	direct       bool
	acquisitions int64
}

// sample is what waits are summed by.
type sample struct {
	row  *row
	at   *place.Place
	idle bool
}

type totals struct {
	rows    map[string]*row
	madeAt  map[*place.Place]*row // spares a busy program's every new lock the spelling of its place
	samples map[sample]*tally
}

func newTotals() totals {
	return totals{map[string]*row{}, map[*place.Place]*row{}, map[sample]*tally{}}
}

func (t *totals) row(at *place.Place, prefix string) *row {
	if known := t.madeAt[at]; known != nil && prefix == "" {
		return known
	}
	made := prefix + at.String()
	if t.rows[made] == nil {
		t.rows[made] = &row{made: made, direct: at.Direct}
	}
	if prefix == "" {
		t.madeAt[at] = t.rows[made]
	}
	return t.rows[made]
}

func (t *totals) count(wait span, length int64) {
	tallyOf(t.samples, sample{wait.lock.row, wait.at, wait.lock.signal}).add(tally{1, length, length})
}

func tallyOf[K comparable](tallies map[K]*tally, key K) *tally {
	if tallies[key] == nil {
		tallies[key] = &tally{}
	}
	return tallies[key]
}

const (
	tableRows = 10
	// busy is how often a lock that the user did not make, and nobody waited for, must be taken
	// to earn a row. Every import and every thread makes a few.
	busy = 100
)

// Table returns the locks that cost most, and the places where threads were idle.
func (t *totals) Table() string {
	contended, idle := map[*row]*tally{}, map[string]*tally{}
	sites := map[*row]map[string]*tally{}
	for s, sum := range t.samples {
		if s.idle {
			tallyOf(idle, s.at.String()).add(*sum)
			continue
		}
		tallyOf(contended, s.row).add(*sum)
		if sites[s.row] == nil {
			sites[s.row] = map[string]*tally{}
		}
		tallyOf(sites[s.row], s.at.String()).add(*sum)
	}
	for _, r := range t.rows {
		if r.direct && r.acquisitions > 0 || r.acquisitions >= busy {
			tallyOf(contended, r)
		}
	}

	var out strings.Builder
	out.WriteString("Contention: threads that waited for a lock\n")
	fmt.Fprintf(&out, "%12s %8s %12s %12s  %s\n", "acquisitions", "waited", "total wait", "longest", "lock made at")
	locks := slices.SortedFunc(maps.Keys(contended), func(a, b *row) int {
		return cmp.Or(cmp.Compare(contended[b].total, contended[a].total),
			cmp.Compare(b.acquisitions, a.acquisitions), cmp.Compare(a.made, b.made))
	})
	writeRows(&out, locks, func(r *row) string {
		line := fmt.Sprintf("%12d %s  %s", r.acquisitions, contended[r], r.made)
		if len(sites[r]) > 0 {
			line += ", most waited for at " + longestFirst(sites[r])[0]
		}
		return line
	})
	out.WriteString("Idle: threads that waited for a condition, a queue, an event or another thread\n")
	fmt.Fprintf(&out, "%12s %8s %12s %12s  %s\n", "", "waits", "total wait", "longest", "waited at")
	writeRows(&out, longestFirst(idle), func(at string) string {
		return fmt.Sprintf("%12s %s  %s", "", idle[at], at)
	})
	return out.String()
}

func (t *tally) String() string {
	return fmt.Sprintf("%8d %9.1f ms %9.1f ms", t.waits, float64(t.total)/1e6, float64(t.longest)/1e6)
}

func longestFirst(tallies map[string]*tally) []string {
	return slices.SortedFunc(maps.Keys(tallies), func(a, b string) int {
		return cmp.Or(cmp.Compare(tallies[b].total, tallies[a].total), cmp.Compare(a, b))
	})
}

func writeRows[T any](out *strings.Builder, rows []T, format func(T) string) {
	for _, r := range rows[:min(len(rows), tableRows)] {
		fmt.Fprintln(out, format(r))
	}
	if len(rows) == 0 {
		fmt.Fprintf(out, "%12s\n", "none")
	} else if len(rows) > tableRows {
		fmt.Fprintf(out, "%12s and %d more\n", "", len(rows)-tableRows)
	}
}

// WritePprof writes every wait, by the stack of the thread that waited.
func (t *totals) WritePprof(out io.Writer, started time.Time, comments []string) error {
	p := &profile.Profile{
		SampleType: []*profile.ValueType{
			{Type: "contentions", Unit: "count"}, {Type: "delay", Unit: "nanoseconds"},
			{Type: "idle_waits", Unit: "count"}, {Type: "idle", Unit: "nanoseconds"},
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
	locations := map[place.Frame]*profile.Location{}
	for s, sum := range t.samples {
		entry := &profile.Sample{
			Value: []int64{sum.waits, sum.total, 0, 0}, Label: map[string][]string{"lock": {s.row.made}},
		}
		if s.idle {
			entry.Value, entry.Label = []int64{0, 0, sum.waits, sum.total}, nil
		}
		for _, frame := range s.at.Frames {
			if locations[frame] == nil {
				id := uint64(len(locations) + 1)
				// Without a SystemName, pprof does not take <module> for a C++ template and drop it.
				function := &profile.Function{ID: id, Name: frame.Function, Filename: frame.File}
				locations[frame] = &profile.Location{
					ID: id, Mapping: p.Mapping[0], Line: []profile.Line{{Function: function, Line: int64(frame.Line)}},
				}
				p.Function, p.Location = append(p.Function, function), append(p.Location, locations[frame])
			}
			entry.Location = append(entry.Location, locations[frame])
		}
		p.Sample = append(p.Sample, entry)
	}
	return p.Compact().Write(out)
}
