//go:build linux

package procfs

import (
	"maps"
	"slices"
)

// Family keeps track of a process and its descendants, also of those that have been orphaned.
type Family struct {
	root int
	// isOrphan recognises a process that lost its parent before it was seen.
	isOrphan func(pid int) bool
	// adopters are the processes that an orphan can get as its parent.
	adopters []int
	// known says of each process on the machine whether it belongs.
	known map[int]bool
}

// NewFamily takes a test for orphans, or nil.
func NewFamily(root int, isOrphan func(pid int) bool) *Family {
	return &Family{root, isOrphan, Ancestors(root), map[int]bool{}}
}

// Members returns the processes of the family, the root first if it is alive. It reads only those
// that are new since the last call.
func (f *Family) Members() (members []int) {
	all := numbersIn("/proc")
	maps.DeleteFunc(f.known, func(pid int, _ bool) bool {
		_, alive := slices.BinarySearch(all, pid)
		return !alive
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
	belongs, known := f.known[pid]
	if known || pid == 0 || pid == f.root {
		return belongs || pid == f.root
	}
	f.known[pid] = false
	if parent := Parent(pid); slices.Contains(f.adopters, parent) {
		belongs = f.isOrphan != nil && !slices.Contains(f.adopters, pid) && f.isOrphan(pid)
	} else {
		belongs = f.belongs(parent)
	}
	f.known[pid] = belongs
	return belongs
}
