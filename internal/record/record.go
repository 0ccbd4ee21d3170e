// Package record is the layout of the memory that the pythread tool shares with every process of
// the program under it. The tool makes it, package recorder writes to it, and the tool reads it.
//
// It has three parts, which fill up independently:
//
//	events  a ring of what happened, which the tool drains as the program runs
//	tables  the threads, and who holds and who waits now, so that explaining a hang needs no event
//	arena   the stacks and names that the other two refer to
//
// A writer never waits, and may be interrupted by a signal handler that writes too, or be killed,
// at any point. The methods here obey the rules of the direct build.
package record

import "unsafe"

// Magic starts a record. Its last byte is the version of this layout.
const Magic uint64 = 0x70797468726561_02

// The bits of Record.Wanted.
const (
	WantEvents uint32 = 1 << iota
	// WantHoldTimes asks for a time in every event. Without it, only the ends of waits have one.
	WantHoldTimes
	WantTables
)

// Record is the start of the memory. The ring's events follow it.
type Record struct {
	Magic  uint64
	Wanted uint32
	// Ring is 1 less than the number of events in the ring, which is a power of two.
	Ring uint32

	// The last numbers given to a process (a new one after each fork and exec) and to a thread.
	Processes, Threads uint32
	// What found no room: events, holders or waiters, and stacks.
	DroppedEvents, DroppedEntries, DroppedStacks uint64
	arenaUsed                                    uint64
	locksScattered                               uint32

	// The ring's two ends, each on a cache line of its own.
	_     [4]byte
	Begun uint64
	_     [56]byte
	Taken uint64
	_     [56]byte

	Waits    [1 << 13]Wait
	Roster   [1 << 14]ThreadEntry
	lockKeys [lockSlots]uint64
	locks    [lockSlots]Lock
	index    [1 << 18]uint64
	arena    [arenaWords]uint64
}

// Size returns the number of bytes in a record whose ring has the given number of events.
func Size(events uintptr) uintptr { return unsafe.Sizeof(Record{}) + events*unsafe.Sizeof(Event{}) }

// Actor is a thread. The kernel's numbers come round again; Process does not.
type Actor struct{ Process, PID, TID uint32 }

// maxProbes bounds the search of a hash table.
const maxProbes = 64

// goldenRatio is the multiplier of Fibonacci hashing.
const goldenRatio = 0x9e3779b97f4a7c15

// Mix adds a word to a hash.
func Mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * goldenRatio
	return hash ^ hash>>32
}
