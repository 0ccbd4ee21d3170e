package record

import "sync/atomic"

// Thread identifies a thread for good: its number in the record, above the kernel's.
type Thread = uint64

// Wait is a thread in a wait that has no deadline.
//
//	Thread  Since  meaning
//	0       0      free
//	set     0      its thread is writing the rest, or leaving
//	set     set    waiting; if the thread has ended, the tool frees the entry
type Wait struct {
	Thread Thread
	Since  int64
	Object uint64
	Actor
	Stack Ref
	Kind  uint8
}

// ClaimWait returns a free entry, now the thread's, or nil.
func (r *Record) ClaimWait(thread Thread) *Wait {
	first := Mix(0, thread)
	for probe := range uint64(maxProbes) {
		wait := &r.Waits[(first+probe)%uint64(len(r.Waits))]
		if atomic.CompareAndSwapUint64(&wait.Thread, 0, thread) {
			return wait
		}
	}
	atomic.AddUint64(&r.DroppedEntries, 1)
	return nil
}

// Free gives the entry back.
func (w *Wait) Free() {
	atomic.StoreInt64(&w.Since, 0)
	atomic.StoreUint64(&w.Thread, 0)
}

// The bits of Lock.History: what has happened to a lock in this process since it was made.
const (
	ReleasedByHolder uint32 = 1 << iota
	ReleasedByOther
	AwaitedByHolder
)

// Lock is a lock that has one holder at most. An entry is never freed; the next lock at the same
// address takes it over.
type Lock struct {
	key uint64
	// Holder is set after an acquire and cleared before a release.
	Holder      Thread
	Made, Taken Ref
	History     uint32
}

// FindLock returns the entry for an address in a process, or nil. With add, it makes one if there
// is room.
func (r *Record) FindLock(process uint32, object uint64, add bool) *Lock {
	// An address has 48 bits, of which the lowest 3 are zero.
	key := uint64(process)<<45 ^ object>>3
	first := Mix(0, key)
	for probe := range uint64(maxProbes) {
		lock := &r.locks[(first+probe)%uint64(len(r.locks))]
		if atomic.LoadUint64(&lock.key) == 0 {
			if !add {
				return nil
			}
			atomic.CompareAndSwapUint64(&lock.key, 0, key)
		}
		if atomic.LoadUint64(&lock.key) == key {
			return lock
		}
	}
	if add {
		atomic.AddUint64(&r.DroppedEntries, 1)
	}
	return nil
}
