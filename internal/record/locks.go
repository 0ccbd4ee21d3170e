package record

import "sync/atomic"

// The bits of Lock.History: what has happened to a lock in this process since it was made.
const (
	ReleasedByHolder uint32 = 1 << iota
	ReleasedByOther
	AwaitedByHolder
)

// LockState says what a lock's Holder is.
type LockState uint8

// The states.
const (
	// Free leaves in Holder the thread that held the lock last, or 0.
	Free LockState = iota
	Held
	// HeldAtFork has in Holder a thread of an ancestor, which the fork did not copy.
	HeldAtFork
)

// Lock is a lock that has one holder at most. It is written after an acquire and before a release,
// so the lock itself orders the writes.
type Lock struct {
	Holder Thread
	// Scope is the address of the innermost frame of a generator or a coroutine in Taken, or 0.
	Scope uint64
	// Where it was made, first taken and last taken.
	Made, First, Taken Ref
	History            uint32
	PID                uint32
	State              LockState
}

// A lock's entry is in any of a few slots, all of which a search tries, so it can be freed without
// a trace. The near ones keep neighbours together, so that a small program touches few pages. The
// others are scattered, and searched only once one of them has been needed.
const (
	lockSlots    = 1 << 19
	nearSlots    = 8
	slotsPerLock = 32
)

func keyOfLock(process uint32, object uint64) uint64 {
	// An address has 48 bits, of which the lowest 3 are zero.
	return uint64(process)<<45 ^ object>>3
}

func nearSlot(key, attempt uint64) uint64 {
	return (key>>13*goldenRatio>>32 + key>>2 + attempt) % lockSlots
}

func slotOfLock(key, attempt uint64) uint64 {
	if attempt < nearSlots {
		return nearSlot(key, attempt)
	}
	return Mix(Mix(0, key), attempt) % lockSlots
}

func (r *Record) findSlot(key uint64) (slot uint64, found bool) {
	for attempt := range uint64(slotsPerLock) {
		if attempt == nearSlots && atomic.LoadUint32(&r.locksScattered) == 0 {
			break
		}
		if slot = slotOfLock(key, attempt); atomic.LoadUint64(&r.lockKeys[slot%lockSlots]) == key {
			return slot, true
		}
	}
	return 0, false
}

// FindLock returns the entry for an address in a process, or nil.
func (r *Record) FindLock(process uint32, object uint64) *Lock {
	if slot, found := r.findSlot(keyOfLock(process, object)); found {
		return &r.locks[slot%lockSlots]
	}
	return nil
}

// LockInFirstSlot is [Record.FindLock] for where nearly every entry is. It is inlined.
func (r *Record) LockInFirstSlot(process uint32, object uint64) *Lock {
	key := keyOfLock(process, object)
	if slot := nearSlot(key, 0); atomic.LoadUint64(&r.lockKeys[slot]) == key {
		return &r.locks[slot]
	}
	return nil
}

// AddLock returns an empty entry for an address that has none, or nil if there is no room.
func (r *Record) AddLock(by Actor, object uint64) *Lock {
	key := keyOfLock(by.Process, object)
	for attempt := range uint64(slotsPerLock) {
		if attempt == nearSlots && atomic.LoadUint32(&r.locksScattered) == 0 {
			atomic.StoreUint32(&r.locksScattered, 1)
		}
		slot := slotOfLock(key, attempt) % lockSlots
		if atomic.LoadUint64(&r.lockKeys[slot]) == 0 {
			atomic.CompareAndSwapUint64(&r.lockKeys[slot], 0, key)
		}
		// Another thread may have come to the same static lock.
		if atomic.LoadUint64(&r.lockKeys[slot]) == key {
			r.locks[slot].PID = by.PID
			return &r.locks[slot]
		}
	}
	atomic.AddUint64(&r.DroppedEntries, 1)
	return nil
}

// RemoveLock frees the entry for an address in a process, if there is one.
func (r *Record) RemoveLock(process uint32, object uint64) {
	if slot, found := r.findSlot(keyOfLock(process, object)); found {
		r.freeSlot(slot)
	}
}

func (r *Record) freeSlot(slot uint64) {
	r.locks[slot%lockSlots] = Lock{}
	atomic.StoreUint64(&r.lockKeys[slot%lockSlots], 0)
}

// SweepLocks frees the entries of processes that have ended. Only the tool calls it.
func (r *Record) SweepLocks(hasEnded func(pid uint32) bool) {
	for slot := range uint64(lockSlots) {
		if atomic.LoadUint64(&r.lockKeys[slot]) != 0 && r.locks[slot].PID != 0 && hasEnded(r.locks[slot].PID) {
			r.freeSlot(slot)
		}
	}
}
