package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/sanitizer"
)

// The states of line.guard, a small mutex. Its upper half is the generation that last took it.
//
//	guardFree       nobody is changing the line
//	guardHeld       one thread is
//	guardContended  one thread is, and others may be sleeping on this word
//	any, with another generation's stamp: free, and the line's waiters do not exist here
const (
	guardFree uint32 = iota
	guardHeld
	guardContended

	guardStampShift = 16
	guardPolls      = 8
)

// minusOne is how an unsigned atomic subtracts.
const minusOne = ^uint32(0)

// line is a queue of waiters in arrival order. Nothing that must be safe in a signal handler
// uses one, because the handler's own thread might hold the guard.
type line struct {
	guard  atomics.Uint32
	length atomics.Uint32 // counts a gate's crowd too
	first  uintptr        // of a ring, linked both ways
}

func guardStamp() uint32 { return uint32(generation) << guardStampShift }

func (q *line) lock() {
	stamp := guardStamp()
	if !q.guard.CompareAndSwap(stamp+guardFree, stamp+guardHeld) {
		q.lockSlow(stamp)
	}
}

func (q *line) lockSlow(stamp uint32) {
	sanitizer.HideValue(q) // a line's first use always comes this way
	for range guardPolls {
		switch state := q.guard.Load(); {
		case state>>guardStampShift != stamp>>guardStampShift:
			if q.guard.CompareAndSwap(state, stamp+guardHeld) {
				q.first = 0
				q.length.Store(0)
				return
			}
		case state == stamp+guardFree:
			if q.guard.CompareAndSwap(state, stamp+guardHeld) {
				return
			}
		default:
			futex.Relax(4)
		}
	}
	// The stamp is ours by now: a stale one is replaced, by someone, in the first round.
	for q.guard.Swap(stamp+guardContended) != stamp+guardFree {
		unlimited().sleep(ccall.Address(&q.guard), stamp+guardContended)
	}
}

func (q *line) unlock() {
	address, stamp := ccall.Address(&q.guard), guardStamp()
	if q.guard.Swap(stamp+guardFree) == stamp+guardContended {
		futex.Wake(address, 1)
	}
}

// count returns the number of waiters.
func (q *line) count() uint32 {
	q.lock()
	length := q.length.Load()
	q.unlock()
	return length
}

// joinCrowd counts a thread that sleeps in a gate's crowd, outside the line. It takes the guard
// so that the count is this generation's, and returns that generation.
func (q *line) joinCrowd() uint16 {
	q.lock()
	q.length.Add(1)
	q.unlock()
	return generation
}

// leaveCrowd undoes joinCrowd, and reports whether anyone else may be waiting.
func (q *line) leaveCrowd(joinedIn uint16) bool {
	if joinedIn != generation {
		return true // the thread forked in a signal handler, and its count stayed with the parent
	}
	return q.length.Add(minusOne) != 0
}

// forget empties the line without a look at its waiters. No other thread may be using it.
func (q *line) forget() {
	q.guard.Store(0)
	q.length.Store(0)
	q.first = 0
}

// The methods below need the guard.

// push adds w at the back, and reports whether it is also the first.
func (q *line) push(w *Waiter) bool {
	address := ccall.Address(w)
	sanitizer.HideValue(w)
	sanitizer.Forget(address)
	w.state.Store(awake)
	w.distant, w.queued, w.generation = false, true, generation
	q.length.Add(1)
	if q.first == 0 {
		q.first, w.next, w.prev = address, address, address
		return true
	}
	first := waiterAt(q.first)
	w.next, w.prev = q.first, first.prev
	waiterAt(first.prev).next = address
	first.prev = address
	return false
}

// withdraw takes w out. It returns false if w was claimed first, and so has a verdict coming.
func (q *line) withdraw(w *Waiter) bool {
	if w.generation != generation {
		return true // its thread forked in a signal handler, and the line stayed with the parent
	}
	if !w.queued {
		return false
	}
	w.queued = false
	waiterAt(w.prev).next = w.next
	waiterAt(w.next).prev = w.prev
	q.length.Add(minusOne)
	if w.next == ccall.Address(w) {
		q.first = 0
	} else if q.first == ccall.Address(w) {
		q.first = w.next
	}
	return true
}

// claim takes out up to n waiters from the front, and numbers them from 0.
func (q *line) claim(n uint64) cohort {
	var claimed cohort
	var last *Waiter
	for position := uint64(0); position < n && q.first != 0; position++ {
		w := waiterAt(q.first)
		q.withdraw(w)
		w.position, w.next = position, 0
		if last == nil {
			claimed = cohort(ccall.Address(w))
		} else {
			last.next = ccall.Address(w)
		}
		last = w
	}
	return claimed
}
