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

// A lock's entry is anywhere in one bucket, so it can be freed without a trace.
const (
	lockBuckets = 1 << 16
	bucketSize  = 8
)

// placeOfLock keeps neighbours in neighbouring buckets, so that a small program touches few pages.
func placeOfLock(process uint32, object uint64) (key, bucket uint64) {
	// An address has 48 bits, of which the lowest 3 are zero.
	key = uint64(process)<<45 ^ object>>3
	return key, (Mix(0, key>>13) + key>>4) % lockBuckets
}

// FindLock returns the entry for an address in a process, or nil.
func (r *Record) FindLock(process uint32, object uint64) *Lock {
	key, bucket := placeOfLock(process, object)
	for i := range bucketSize {
		if atomic.LoadUint64(&r.lockKeys[bucket][i]) == key {
			return &r.locks[bucket][i]
		}
	}
	return nil
}

// AddLock returns an empty entry for an address that has none, or nil if there is no room.
func (r *Record) AddLock(by Actor, object uint64) *Lock {
	key, bucket := placeOfLock(by.Process, object)
	for i := range bucketSize {
		slot, lock := &r.lockKeys[bucket][i], &r.locks[bucket][i]
		if atomic.LoadUint64(slot) == 0 && atomic.CompareAndSwapUint64(slot, 0, key) {
			lock.PID = by.PID
			return lock
		}
		if atomic.LoadUint64(slot) == key {
			return lock // another thread came to the same static lock
		}
	}
	atomic.AddUint64(&r.DroppedEntries, 1)
	return nil
}

// RemoveLock frees the entry for an address in a process, if there is one.
func (r *Record) RemoveLock(process uint32, object uint64) {
	key, bucket := placeOfLock(process, object)
	for i := range bucketSize {
		if atomic.LoadUint64(&r.lockKeys[bucket][i]) == key {
			r.freeLock(bucket, i)
		}
	}
}

func (r *Record) freeLock(bucket uint64, i int) {
	r.locks[bucket%lockBuckets][uint(i)%bucketSize] = Lock{}
	atomic.StoreUint64(&r.lockKeys[bucket%lockBuckets][uint(i)%bucketSize], 0)
}

// SweepLocks frees the entries of processes that have ended. Only the tool calls it.
func (r *Record) SweepLocks(hasEnded func(pid uint32) bool) {
	for bucket := range uint64(lockBuckets) {
		for i := range bucketSize {
			if atomic.LoadUint64(&r.lockKeys[bucket][i]) == 0 {
				continue
			}
			if pid := r.locks[bucket][i].PID; pid != 0 && hasEnded(pid) {
				r.freeLock(bucket, i)
			}
		}
	}
}
