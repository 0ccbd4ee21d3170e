//go:build linux

package waits

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/observe"
)

// Summary is what a run's waits cost, by line.
type Summary struct {
	// Run is the length of the run, and Crowded the part in which some thread waited for a GIL.
	Run, Crowded time.Duration
	Locks        LockSection
	Idle         Section
	// GILHolds has the time for which each line kept another thread waiting, and no counts.
	GILHolds, GILWaits Section
	// SawGIL is whether any process reported on a GIL.
	SawGIL   bool
	Findings []Finding
}

// Cost is some waits or holds at one line.
type Cost struct {
	// At is the costliest of the stacks that lead to the line.
	At             *place.Place
	Count          int64
	Total, Longest time.Duration
}

// Section is some costs, the largest first.
type Section struct {
	Rows []Cost
	Sight
}

// LockCost is the waits for all the locks that were made at one line, which is its At.
type LockCost struct {
	Cost
	// Name is that line, or "first used at" it.
	Name         string
	Acquisitions int64
	// WaitedAt and HeldAt are where threads waited most, and where they had to wait for most. Either may be nil.
	WaitedAt, HeldAt *place.Place
	// unfinished is the part of Total in waits that never ended.
	unfinished time.Duration
}

// LockSection is the locks, the costliest first.
type LockSection struct {
	Rows []LockCost
	Sight
}

// Sight is how much of a section's subject the tool could see.
type Sight struct {
	// Blind says what is missing from the section, if anything is.
	Blind string
}

// Remark returns what to say under a section with the given number of rows, if anything.
func (s Sight) Remark(rows int) string {
	switch {
	case s.Blind != "" && rows == 0:
		return "not seen: " + s.Blind
	case s.Blind != "":
		return "incomplete: " + s.Blind
	case rows == 0:
		return "none"
	default:
		return ""
	}
}

// Summary must follow [Ledger.Finish]. gilPolicy is the policy that the program ran under.
func (l *Ledger) Summary(gilPolicy string) *Summary {
	s := &Summary{
		Run: time.Duration(l.ended - l.started), Crowded: time.Duration(l.crowded.total), SawGIL: l.seen[observe.GIL],
		Locks:    LockSection{l.lockCosts(), l.LockSight()},
		Idle:     Section{byLine(l.idleWaits), cmp.Or(l.LockSight(), l.idleSight())},
		GILHolds: Section{byLine(l.gilHolds), l.gilSight()},
		GILWaits: Section{byLine(l.gilWaits), l.gilSight()},
	}
	s.Findings = l.findings(s, gilPolicy)
	return s
}

// Share returns a length of time as a percentage of the run.
func (s *Summary) Share(part time.Duration) float64 {
	return 100 * float64(part) / float64(max(s.Run, 1))
}

// Part spells a share of the run. The waits of many threads can add up to many runs.
func (s *Summary) Part(part time.Duration) string {
	if share := s.Share(part); share < 1000 {
		return fmt.Sprintf("%.0f%%", share)
	}
	return fmt.Sprintf("%d times", part/s.Run)
}

// LockSight says whether every lock operation was seen.
func (l *Ledger) LockSight() Sight {
	if l.unseen[observe.Lock] || l.unseen[observe.RLock] {
		return Sight{"the library could not watch the locks of this Python"}
	}
	return l.recordSight()
}

func (l *Ledger) idleSight() Sight {
	if l.unseen[observe.Parked] {
		return Sight{"the library could not watch the joins and simple queues of this Python"}
	}
	return Sight{}
}

func (l *Ledger) gilSight() Sight {
	switch {
	case l.unseen[observe.GIL]:
		return Sight{"this Python started without a GIL, or the library could not watch it"}
	case !l.seen[observe.GIL] && l.recordSight().Blind == "":
		return Sight{"the program ran without a GIL"}
	default:
		return l.recordSight()
	}
}

func (l *Ledger) recordSight() Sight {
	switch {
	case l.lossy:
		return Sight{"the record was full, and some events are missing"}
	case !slices.Contains(l.seen[:], true):
		return Sight{"no process reported to the tool"}
	default:
		return Sight{}
	}
}

// busy is how often a lock that the user did not make, and nobody waited for, must be taken to
// earn a row. Every import and every thread makes a few.
const busy = 100

func (t *totals) lockCosts() (costs []LockCost) {
	type sites struct {
		all            tally
		waited, behind byPlace
	}
	byRow := map[*row]*sites{}
	for key, sum := range t.lockWaits {
		if byRow[key.row] == nil {
			byRow[key.row] = &sites{waited: byPlace{}, behind: byPlace{}}
		}
		of := byRow[key.row]
		of.all.add(*sum)
		tallyOf(of.waited, key.at).add(*sum)
		if key.behind != nil {
			tallyOf(of.behind, key.behind).add(*sum)
		}
	}
	for _, r := range t.rows {
		if byRow[r] != nil || r.at.Direct && r.acquisitions > 0 || r.acquisitions >= busy {
			of := cmp.Or(byRow[r], &sites{})
			costs = append(costs, LockCost{
				of.all.cost(r.at), r.name, r.acquisitions, costliest(of.waited), costliest(of.behind), time.Duration(r.unfinished),
			})
		}
	}
	slices.SortFunc(costs, func(a, b LockCost) int {
		return cmp.Or(cmp.Compare(b.Total, a.Total), cmp.Compare(b.Acquisitions, a.Acquisitions), cmp.Compare(a.Name, b.Name))
	})
	return costs
}

func (t *tally) cost(at *place.Place) Cost {
	return Cost{at, t.count, time.Duration(t.total), time.Duration(t.longest)}
}

// byLine merges the stacks that end in one line, and returns the largest cost first.
func byLine(tallies byPlace) (costs []Cost) {
	stacks := slices.SortedFunc(maps.Keys(tallies), func(a, b *place.Place) int {
		return cmp.Compare(tallies[b].total, tallies[a].total)
	})
	lines, first := map[string]*tally{}, map[string]*place.Place{}
	for _, at := range stacks {
		line := at.String()
		tallyOf(lines, line).add(*tallies[at])
		first[line] = cmp.Or(first[line], at)
	}
	for line, sum := range lines {
		costs = append(costs, sum.cost(first[line]))
	}
	slices.SortFunc(costs, func(a, b Cost) int {
		return cmp.Or(cmp.Compare(b.Total, a.Total), cmp.Compare(a.At.String(), b.At.String()))
	})
	return costs
}

func costliest(tallies byPlace) *place.Place {
	if len(tallies) == 0 {
		return nil
	}
	return byLine(tallies)[0].At
}

func sum(costs []Cost) (all Cost) {
	for _, cost := range costs {
		all.Count, all.Total, all.Longest = all.Count+cost.Count, all.Total+cost.Total, max(all.Longest, cost.Longest)
	}
	return all
}
