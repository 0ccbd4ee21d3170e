//go:build linux

package deadlock

import (
	"maps"
	"slices"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// waiter is a thread that waits for a lock without a deadline, and what is known of that lock.
type waiter struct {
	record.Wait
	lock        record.Lock
	at, takenAt *place.Place
}

// ownerOnly is whether the library lets none but the holder release the lock.
func (w *waiter) ownerOnly() bool { return observe.Kind(w.Kind) != observe.Lock }

func (w *waiter) has(history uint32) bool { return w.lock.History&history != 0 }

// isSignal is whether the lock has been used as Condition and SimpleQueue use theirs. Who
// acquired such a lock last says nothing of who will release it.
func (w *waiter) isSignal() bool { return !w.ownerOnly() && w.has(record.AwaitedByHolder) }

// isMutex is whether there is good reason to think that only the holder will release the lock.
func (w *waiter) isMutex() bool {
	return w.ownerOnly() || !w.has(record.ReleasedByOther|record.AwaitedByHolder) &&
		(w.takenAt.With || w.has(record.ReleasedByHolder))
}

// circumstances is what the system knows of a process.
type circumstances interface {
	hasEnded(thread record.Thread) bool
	// standsStill is whether every thread sleeps until another thread of the process wakes it.
	standsStill() bool
	// handlesSignals is whether the program has a handler, which could release a lock.
	handlesSignals() bool
}

// finding is a deadlock, if it lasts.
type finding struct {
	reason  string
	waiters []*waiter
	// needsStillness is whether it holds only while no thread of the process runs.
	needsStillness bool
}

// find applies the rule that docs/tool.md states to the waiters of one process.
func find(waiters map[record.Thread]*waiter, process circumstances) *finding {
	var doubtful *finding
	for _, thread := range slices.Sorted(maps.Keys(waiters)) {
		found := judge(waiters[thread], waiters, process)
		if found != nil && !found.needsStillness {
			return found
		}
		if doubtful == nil {
			doubtful = found
		}
	}
	if doubtful != nil && process.standsStill() {
		return doubtful
	}
	return nil
}

func judge(w *waiter, waiters map[record.Thread]*waiter, process circumstances) *finding {
	alone := []*waiter{w}
	switch holder := w.lock.Holder; {
	case holder == w.Thread:
		// Without a with statement, this is how Python waits for a signal.
		if w.takenAt.With && !w.has(record.ReleasedByOther) {
			return &finding{"a thread waits for a lock that it holds itself", alone, !w.at.With}
		}
	case w.isSignal():
	case holder == 0:
		// Nobody here has taken it, so it was held already when this process was forked.
		if w.lock.History == 0 && w.lock.Made == 0 && !process.handlesSignals() {
			return &finding{"a thread waits for a lock that was held when the process forked", alone, true}
		}
	case process.hasEnded(holder):
		if w.isMutex() || !process.handlesSignals() {
			return &finding{"a thread waits for a lock whose holder has ended", alone, !w.ownerOnly()}
		}
	default:
		if cycle := cycleFrom(w, waiters); cycle != nil {
			doubtful := slices.ContainsFunc(cycle, func(w *waiter) bool { return !w.isMutex() })
			return &finding{"threads wait for each other", cycle, doubtful}
		}
	}
	return nil
}

// cycleFrom follows each waiter to its lock's holder, and returns them if that leads back.
func cycleFrom(first *waiter, waiters map[record.Thread]*waiter) []*waiter {
	var cycle []*waiter
	for w := first; w != nil && !w.isSignal() && len(cycle) < len(waiters); w = waiters[w.lock.Holder] {
		if cycle = append(cycle, w); w.lock.Holder == first.Thread {
			return cycle
		}
	}
	return nil
}
