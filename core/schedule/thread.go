package schedule

import (
	"libpythread/core"
	"libpythread/internal/ccall"
)

// The states of a thread. They change only under the scheduler's guard.
//
//	state    meaning                                   next
//	ready    asleep until it is given the turn         granted
//	granted  has the turn, and has not yet woken up    running
//	running  has the turn                              ready, waiting, astray, or it ends
//	waiting  asleep until a wake or its deadline       ready
//	astray   in a call that the scheduler cannot see   ready, waiting, or it ends
type state uint8

const (
	ready state = iota
	granted
	running
	waiting
	astray
)

// Thread is the scheduler's record of a thread. It starts as zeroes, and is large: the caller maps
// it, and only the pages in use cost anything.
type Thread struct {
	// turn has a permit from when the thread is granted the turn until it wakes.
	turn core.Semaphore
	next uintptr
	// successor is the thread to which this one has granted the turn, and has yet to wake.
	successor uintptr

	number uint32
	state  state
	// gilYields is whether a build with a GIL has had a chance to switch since the latest step.
	gilYields bool
	place     uint32
	lastTurn  uint64
	priority  int64
	// charged counts the steps that the thread has taken at its priority while others were ready.
	charged uint64

	// object is what the thread waits for, from Expect on; woken is whether that has had a wake.
	object   uintptr
	woken    bool
	outcome  core.Status
	deadline int64
	// waitedSince is the tally of steps when the wait began.
	waitedSince uint64

	// The virtual and the real time at which the thread went astray.
	strayedAt, strayedAtReal int64

	visits [MaxPlaces][kinds]uint32
}

func threadAt(address uintptr) *Thread { return ccall.Pointer[Thread](address) }

func (t *Thread) address() uintptr { return ccall.Address(t) }

// Number counts the threads from 1, in the order of their starts.
func (t *Thread) Number() uint32 { return t.number }

// PassedYield notes that a build with a GIL could have switched just now, as it can wherever a
// function starts. Only the thread itself may call it.
func (t *Thread) PassedYield() { t.gilYields = true }

// wake tells the thread at an address, if any, that it has been granted the turn.
func wake(address uintptr) {
	if address != 0 {
		threadAt(address).turn.Release(1)
	}
}
