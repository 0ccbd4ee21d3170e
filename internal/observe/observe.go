// Package observe tells whoever is watching what the primitives do.
package observe

import "libpythread/internal/sanitizer"

// Kind is the sort of object, and for a reader-writer lock the side of it.
type Kind uint8

// The kinds.
const (
	Lock Kind = iota
	RLock
	ReadLock
	WriteLock
	Semaphore
	Condition
	Event
	Barrier
	// Parked is a sleep of an interpreter's parking lot on anything but a Python lock: a join, a
	// SimpleQueue or a mutex of its own. The object is the address that it waits on.
	Parked
	// GIL is an interpreter's global lock. Its steps are Waiting, GaveUp at each request that the
	// holder let go (the wait goes on), Acquired and Releasing.
	GIL
)

// Step is a point in an operation. An RLock reports only its outermost acquire and release.
type Step uint8

// The steps.
const (
	// Created follows the allocation or initialisation of an object. A static one has none.
	Created Step = iota
	// Destroyed precedes the freeing of an object.
	Destroyed
	// Trying precedes an acquire or a wait.
	Trying
	// Waiting precedes a wait that has no deadline.
	Waiting
	// WaitingTimed precedes a wait that has one.
	WaitingTimed
	// Acquired follows a successful acquire or wait.
	Acquired
	// GaveUp follows a wait that timed out, was interrupted or found its barrier broken.
	GaveUp
	// Releasing precedes a release, a notify, a set or an arrival at a barrier. It may be
	// noted in a signal handler.
	Releasing
	// Bounded comes just before the Acquired of a call that could have given up: a try, or one
	// with a timeout. Such a call cannot be part of a deadlock.
	Bounded
	// Unseen is noted once at load, with no object, for a kind that the library cannot watch in
	// this process.
	Unseen
)

// Watched is whether anyone is watching. [Start] sets it, before the library is in use.
var Watched bool

var sanitizing, recording, jittering bool

// onlyRecording is whether the record is the only watcher.
var onlyRecording bool

// Start looks for watchers.
func Start() {
	sanitizing, recording, jittering = sanitizer.Start(), startRecord(), startJitter()
	Watched, onlyRecording = sanitizing || recording || jittering, recording && !sanitizing && !jittering
}

// Note reports a step on the object at an address. No watcher reads the object itself.
func Note(step Step, kind Kind, object uintptr) {
	if Watched {
		tell(step, kind, object)
	}
}

func tell(step Step, kind Kind, object uintptr) {
	if kind == GIL {
		if recording {
			tellGIL(step, object)
		}
		return
	}
	if jittering {
		jitter(step)
	}
	if recording {
		tellRecord(step, kind, object)
	}
	if sanitizing {
		tellSanitizer(step, kind, object)
	}
}
