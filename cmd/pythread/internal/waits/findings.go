//go:build linux

package waits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"libpythread/cmd/pythread/internal/place"
)

// Finding is one reason why the program's threads were slow.
type Finding struct {
	Title, Text, Cure string
	// Places are the lines that the text is about.
	Places []*place.Place
	cost   time.Duration
}

const (
	// A cause is worth words if it cost this much, and this percentage of the run or else muchCost.
	leastCost  = 20 * time.Millisecond
	leastShare = 10
	muchCost   = time.Second
	// leastConvoy is the number of waits that make a convoy.
	leastConvoy  = 10
	maxLockFinds = 3
)

func (s *Summary) matters(cost time.Duration) bool {
	return cost >= leastCost && (s.Share(cost) >= leastShare || cost >= muchCost)
}

// findings returns the costliest first.
func (t *totals) findings(s *Summary, gilPolicy string) []Finding {
	found := []Finding{t.convoy(gilPolicy), t.longCall(), t.takingTurns(s)}
	for _, lock := range s.Locks.Rows[:min(len(s.Locks.Rows), maxLockFinds)] {
		found = append(found, contendedLock(lock))
	}
	found = slices.DeleteFunc(found, func(f Finding) bool { return !s.matters(f.cost) })
	slices.SortStableFunc(found, func(a, b Finding) int { return cmp.Compare(b.cost, a.cost) })
	return found
}

func (t *totals) convoy(gilPolicy string) Finding {
	waiters, leaders := byLine(t.convoyWaits), byLine(t.convoyLeaders)
	all := sum(waiters)
	if all.Count < leastConvoy {
		return Finding{}
	}
	cure := "The option --gil responsive cures it: a thread that needs the GIL only briefly goes first. " +
		"That is the default of pythread run, except with an option that watches the program."
	if gilPolicy == "responsive" {
		cure = "This run had --gil responsive, which cures a convoy unless the holder is in a long call or the " +
			"cores are busy. Move the computation to another process."
	}
	waiting, leading := chief(waiters), chief(leaders)
	return Finding{
		Title: "A GIL convoy",
		Text: fmt.Sprintf("Back from input, output or a sleep at %s, a thread had to wait for the GIL %d times, "+
			"%s each time and %s in all, while another thread computed at %s.",
			list(waiting), all.Count, Spell(all.Total/time.Duration(all.Count)), Spell(all.Total), list(leading)),
		Cure: cure, Places: append(waiting, leading...), cost: all.Total,
	}
}

func (t *totals) longCall() Finding {
	calls := byLine(t.overstays)
	all, places := sum(calls), chief(calls)
	return Finding{
		Title: "A long call keeps the GIL",
		Text: fmt.Sprintf("The code at %s kept the GIL for up to %s after another thread had asked for it, and %s in all.",
			list(places), Spell(all.Longest), Spell(all.Total)),
		Cure: "Python cannot switch threads inside one call of native code, or during a garbage collection, whatever " +
			"the policy. Split the work into smaller calls, or move it to another process.",
		Places: places, cost: all.Total,
	}
}

func (t *totals) takingTurns(s *Summary) Finding {
	places := chief(s.GILHolds.Rows)
	// Threads that take turns at long calls are told of as such.
	cost := time.Duration(t.turnTaking) - sum(byLine(t.overstays)).Total
	if s.Share(s.Crowded) < leastShare {
		cost = 0
	}
	return Finding{
		Title: "Threads take turns to compute",
		Text: fmt.Sprintf("Only one thread runs Python code at a time. Threads with more to compute waited %s for their "+
			"next turn, mostly behind %s.", Spell(time.Duration(t.turnTaking)), list(places)),
		Cure: "More threads cannot make this faster. Use processes, a library that releases the GIL while it " +
			"computes, or a free-threaded Python.",
		Places: places, cost: cost,
	}
}

func contendedLock(lock LockCost) Finding {
	if lock.WaitedAt == nil {
		return Finding{}
	}
	name := lock.Name
	if name == lock.At.String() {
		name = "made at " + name
	}
	text := fmt.Sprintf("Threads waited %s for the lock %s, in %d of %d acquisitions, mostly at %s.",
		Spell(lock.Total), name, lock.Count, max(lock.Count, lock.Acquisitions), withCaller(lock.WaitedAt))
	places := []*place.Place{lock.At, lock.WaitedAt}
	if lock.HeldAt != nil && lock.HeldAt.String() != lock.WaitedAt.String() {
		text += fmt.Sprintf(" The holder had mostly taken it at %s.", withCaller(lock.HeldAt))
		places = append(places, lock.HeldAt)
	}
	return Finding{
		Title: "Threads queue for a lock", Text: text,
		Cure:   "Do the slow work outside the lock, or give each object a lock of its own.",
		Places: places, cost: lock.Total,
	}
}

// chief returns the few places that make up most of some costs.
func chief(costs []Cost) (places []*place.Place) {
	const most, leastPart = 3, 10
	all := sum(costs).Total
	for i, cost := range costs[:min(len(costs), most)] {
		if i == 0 || cost.Total >= all/leastPart {
			places = append(places, cost.At)
		}
	}
	return places
}

func list(places []*place.Place) string {
	var names []string
	for _, at := range places {
		names = append(names, at.String())
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

func withCaller(at *place.Place) string {
	if len(at.Frames) == 1 {
		return at.String()
	}
	return fmt.Sprintf("%s (called from %s)", at, at.Frames[1])
}

// Spell writes a length of time with about three digits.
func Spell(length time.Duration) string {
	switch {
	case length >= time.Second:
		return fmt.Sprintf("%.2f s", length.Seconds())
	case length >= 100*time.Millisecond:
		return fmt.Sprintf("%d ms", length.Milliseconds())
	default:
		return fmt.Sprintf("%.1f ms", milliseconds(length))
	}
}

func milliseconds(length time.Duration) float64 { return float64(length) / float64(time.Millisecond) }
