package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/futex"
	"libpythread/internal/sanitizer"
)

// rotation is a thread's place among those that another thread wakes in turn.
//
// A pool gives each task to the worker that has slept longest, so it is no use for the one that has
// just finished to poll. That one alerts its successor instead, which is then awake and polling by
// the time that the task comes.
//
// All of it is a hint. An alert is a futex wake that changes no word, which every sleeper allows
// for. So threads may share an entry and race on it, and an entry may outlive its thread.
type rotation struct {
	// successor is the GILThread that was woken soon after this one last began to wait, by the
	// thread that had woken this one. It is 0 if that was this thread again.
	successor atomics.Relaxed
	// waitingSince is when its latest wait began.
	waitingSince atomics.Relaxed
	// sleepsOn is the futex word on which it can be alerted, or 0.
	sleepsOn atomics.Relaxed
	// alerted is 1 if it has been alerted since it went to sleep there.
	alerted atomics.Relaxed
	// lastWoken is the GILThread that this one woke last, or 0.
	lastWoken atomics.Relaxed
	_         [24]byte // a cache line each
}

var rotations [1 << threadSlotBits]rotation

// rotationOf takes the address of a GILThread, which is only hashed: the thread may have ended.
func rotationOf(thread uintptr) *rotation { return &rotations[slotOf(uint64(thread))] }

// learnRotation records that the waker has just ended the thread's wait. It reports whether the
// thread is now another's successor.
func learnRotation(thread, waker uintptr) bool {
	own, woken := rotationOf(thread), &rotationOf(waker).lastWoken
	sanitizer.HideValue(&rotations)
	previous := uintptr(woken.Load())
	if previous == thread {
		own.successor.Store(0)
		return false
	}
	woken.Store(uint64(thread))
	if previous == 0 {
		return false
	}
	predecessor := rotationOf(previous)
	if futex.Now()-int64(predecessor.waitingSince.Load()) >= spinTime {
		predecessor.successor.Store(0)
		return false
	}
	predecessor.successor.Store(uint64(thread))
	return true
}

// alertSuccessor is for a thread that begins to wait on a futex word. It reports whether another
// thread is to be woken before this one.
func (r *rotation) alertSuccessor(word uintptr, now int64) bool {
	sanitizer.HideValue(&rotations)
	r.waitingSince.Store(uint64(now))
	thread := uintptr(r.successor.Load())
	if thread == 0 {
		return false
	}
	successor := rotationOf(thread)
	itsWord := uintptr(successor.sleepsOn.Load())
	if itsWord == word {
		return false // whichever thread polls this word gets in first
	}
	if itsWord != 0 && lockPolls.allows(now) {
		successor.sleepsOn.Store(0)
		successor.alerted.Store(1)
		futex.Wake(itsWord, 1)
	}
	return true
}
