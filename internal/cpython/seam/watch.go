//go:build direct && linux

package seam

/*
// The recorder follows frame pointers back to the program's call.
#cgo CFLAGS: -fno-omit-frame-pointer
#include "seam.h"
*/
import "C"

import "libpythread/internal/observe"

// This compiles only while C's names have the values of observe's: each index must be 0.
var _ = [1]struct{}{}[(C.KIND_LOCK^observe.Lock)|(C.KIND_RLOCK^observe.RLock)|
	(C.KIND_PARKED^observe.Parked)|(C.KIND_GIL^observe.GIL)]

var _ = [1]struct{}{}[(C.NOTE_CREATED^observe.Created)|(C.NOTE_DESTROYED^observe.Destroyed)|
	(C.NOTE_TRYING^observe.Trying)|(C.NOTE_WAITING^observe.Waiting)|
	(C.NOTE_WAITING_TIMED^observe.WaitingTimed)|(C.NOTE_ACQUIRED^observe.Acquired)|
	(C.NOTE_GAVE_UP^observe.GaveUp)|(C.NOTE_RELEASING^observe.Releasing)|
	(C.NOTE_BOUNDED^observe.Bounded)|(C.NOTE_UNSEEN^observe.Unseen)]

//export go_watched
func go_watched() C.bool { return C.bool(observe.Watched) }

//export go_note
func go_note(step, kind C.int, object C.uintptr_t) {
	observe.Note(observe.Step(step), observe.Kind(kind), uintptr(object))
}

// go_note_pair is two notes for the price of one call.
//
//export go_note_pair
func go_note_pair(first, second, kind C.int, object C.uintptr_t) {
	observe.Note(observe.Step(first), observe.Kind(kind), uintptr(object))
	observe.Note(observe.Step(second), observe.Kind(kind), uintptr(object))
}

func lockCall(page, lock C.uintptr_t, kind C.int) observe.PythonLockCall {
	return observe.PythonLockCall{Page: uintptr(page), Lock: uintptr(lock), Kind: observe.Kind(kind)}
}

//export go_lock_taken
func go_lock_taken(page, lock, state C.uintptr_t, kind C.int) {
	lockCall(page, lock, kind).Taken(uintptr(state))
}

//export go_lock_releasing
func go_lock_releasing(page, lock C.uintptr_t, kind C.int) { lockCall(page, lock, kind).Releasing() }
