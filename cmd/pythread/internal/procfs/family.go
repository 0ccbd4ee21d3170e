//go:build linux

package procfs

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Family keeps track of a process and its descendants, also of those that have been orphaned.
type Family struct {
	root int
	// isOrphan recognises a process that lost its parent before it was seen.
	isOrphan func(pid int) bool
	// adopters are the processes that an orphan can get as its parent.
	adopters []int
	// known has each process on the machine.
	known map[int]acquaintance
	// round counts the calls of Members.
	round int
	// listedAt is when the machine's processes were last listed.
	listedAt time.Time
}

type acquaintance struct {
	belongs bool
	// elder is whether it was there before the root, and so needs no examining.
	elder bool
	// The rounds in which it was first and last examined.
	first, last int
}

// doubtfulRounds is for how long a stranger is examined again. One of the family looks like a
// stranger while its parent ends, or in the middle of an exec.
const doubtfulRounds = 5

// staleAfter is how old a list may be before a stranger's number could have passed to one of the family.
const staleAfter = time.Second

// Processes returns those of the machine, in order.
func Processes() []int { return numbersIn("/proc") }

// NewFamily takes the [Processes] from before the root was started, and a test for orphans. Either
// may be nil.
func NewFamily(root int, elders []int, isOrphan func(pid int) bool) *Family {
	f := &Family{root: root, isOrphan: isOrphan, adopters: Ancestors(root), known: map[int]acquaintance{}, listedAt: time.Now()}
	for _, pid := range elders {
		f.known[pid] = acquaintance{elder: true}
	}
	return f
}

// Members returns the processes of the family, the root first if it is alive. It reads only those
// of the machine's processes that are new.
func (f *Family) Members() (members []int) {
	f.round++
	all := Processes()
	stale := time.Since(f.listedAt) > staleAfter
	f.listedAt = time.Now()
	maps.DeleteFunc(f.known, func(pid int, seen acquaintance) bool {
		_, alive := slices.BinarySearch(all, pid)
		return !alive || stale && !seen.belongs
	})
	for _, pid := range all {
		if pid == f.root {
			members = slices.Insert(members, 0, pid)
		} else if f.belongs(pid) {
			members = append(members, pid)
		}
	}
	return members
}

func (f *Family) belongs(pid int) bool {
	if pid == 0 || pid == f.root {
		return pid != 0
	}
	seen, known := f.known[pid]
	if known && (seen.belongs || seen.elder || seen.last == f.round || seen.last-seen.first >= doubtfulRounds) {
		return seen.belongs
	}
	seen.first, seen.last = cmp.Or(seen.first, f.round), f.round
	f.known[pid] = seen
	if parent := Parent(pid); slices.Contains(f.adopters, parent) {
		seen.belongs = f.isOrphan != nil && !slices.Contains(f.adopters, pid) && f.isOrphan(pid)
	} else {
		seen.belongs = f.belongs(parent)
	}
	f.known[pid] = seen
	return seen.belongs
}
