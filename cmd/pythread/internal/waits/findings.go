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
	// Lines are those that the text names.
	Lines []place.Frame
	cost  time.Duration
}

const (
	// A cause is worth words if it cost leastCost and leastShare percent of the run, or muchCost and
	// one percent.
	leastCost  = 20 * time.Millisecond
	leastShare = 10
	muchCost   = time.Second
	// busyShare is the percentage of the run from which waits for the GIL are told without a cause.
	busyShare = 25
	// leastConvoy is the number of waits that make a convoy.
	leastConvoy  = 10
	maxLockFinds = 3
)

func (s *Summary) matters(cost time.Duration) bool {
	return cost >= leastCost && s.Share(cost) >= leastShare || cost >= muchCost && s.Share(cost) >= 1
}

// findings returns the costliest first.
func (t *totals) findings(s *Summary, gilPolicy string) []Finding {
	minor := func(f Finding) bool { return !s.matters(f.cost) }
	found := slices.DeleteFunc([]Finding{t.convoy(gilPolicy), t.longCall(), t.takingTurns(s)}, minor)
	if len(found) == 0 && s.Share(s.Crowded) >= busyShare {
		found = append(found, busyGIL(s))
	}
	for _, lock := range s.Locks.Rows[:min(len(s.Locks.Rows), maxLockFinds)] {
		found = append(found, contendedLock(lock))
	}
	found = slices.DeleteFunc(found, minor)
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
		Text: fmt.Sprintf("Threads that came back from input, output or a pause had to wait for the GIL %d times, for %s on "+
			"average and %s in all, mostly at %s. Meanwhile another thread computed at %s.",
			all.Count, Spell(all.Total/time.Duration(all.Count)), Spell(all.Total), list(waiting), list(leading)),
		Cure: cure, Lines: append(waiting, leading...), cost: all.Total,
	}
}

func (t *totals) longCall() Finding {
	calls := byLine(t.overstays)
	all, lines := sum(calls), chief(calls)
	return Finding{
		Title: "A long call keeps the GIL",
		Text: fmt.Sprintf("The code at %s kept the GIL for up to %s after another thread had asked for it, and %s in all.",
			list(lines), Spell(all.Longest), Spell(all.Total)),
		Cure: "Python cannot switch threads inside one call of native code, or during a garbage collection, whatever " +
			"the policy. Split the work into smaller calls, or move it to another process.",
		Lines: lines, cost: all.Total,
	}
}

func (t *totals) takingTurns(s *Summary) Finding {
	lines := chief(s.GILHolds.Rows)
	// Threads that take turns at long calls are told of as such.
	cost := time.Duration(t.turnTaking) - sum(byLine(t.overstays)).Total
	if s.Share(s.Crowded) < leastShare {
		cost = 0
	}
	return Finding{
		Title: "Threads take turns to compute",
		Text: fmt.Sprintf("Only one thread runs Python code at a time. Threads with more to compute waited %s for their "+
			"next turn, mostly behind %s.", Spell(time.Duration(t.turnTaking)), list(lines)),
		Cure: "More threads cannot make this faster. Use processes, a library that releases the GIL while it " +
			"computes, or a free-threaded Python.",
		Lines: lines, cost: cost,
	}
}

func busyGIL(s *Summary) Finding {
	waiting, holding := chief(s.GILWaits.Rows), chief(s.GILHolds.Rows)
	text := fmt.Sprintf("During %s of the run some thread waited for the GIL, mostly at %s.", s.Part(s.Crowded), list(waiting))
	if holding != nil {
		text += fmt.Sprintf(" The holder was mostly at %s.", list(holding))
	}
	return Finding{
		Title: "Threads wait for the GIL", Text: text,
		Cure: "Only one thread runs Python code at a time, and each change of thread takes time. Hand work " +
			"over in larger pieces, or use processes. pythread compare shows whether another policy helps.",
		Lines: append(waiting, holding...), cost: s.Crowded,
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
	lines := append([]place.Frame{lock.At.Frames[0]}, lock.WaitedAt.Frames[:min(len(lock.WaitedAt.Frames), 2)]...)
	if lock.HeldAt != nil && lock.HeldAt.String() != lock.WaitedAt.String() {
		text += fmt.Sprintf(" The holder had mostly taken it at %s.", withCaller(lock.HeldAt))
		lines = append(lines, lock.HeldAt.Frames[0])
	}
	return Finding{
		Title: "Threads queue for a lock", Text: text,
		Cure: "Do the slow work outside the lock, or give each object a lock of its own.",
		// A wait that never ends is a hang, for which that is no cure.
		Lines: lines, cost: lock.Total - lock.unfinished,
	}
}

// chief returns the few lines that make up most of some costs.
func chief(costs []Cost) (lines []place.Frame) {
	const most, leastPart = 3, 10
	all := sum(costs).Total
	for i, cost := range costs[:min(len(costs), most)] {
		if i == 0 || cost.Total >= all/leastPart {
			lines = append(lines, cost.At.Frames[0])
		}
	}
	return lines
}

func list(lines []place.Frame) string {
	var names []string
	for _, line := range lines {
		names = append(names, line.String())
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
	case length >= 100*time.Second:
		return fmt.Sprintf("%.0f s", length.Seconds())
	case length >= time.Second:
		return fmt.Sprintf("%.2f s", length.Seconds())
	case length >= 100*time.Millisecond:
		return fmt.Sprintf("%d ms", length.Milliseconds())
	default:
		return fmt.Sprintf("%.1f ms", milliseconds(length))
	}
}

func milliseconds(length time.Duration) float64 { return float64(length) / float64(time.Millisecond) }
