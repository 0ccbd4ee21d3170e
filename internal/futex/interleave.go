//go:build interleave

package futex

import (
	"libpythread/internal/ccall"
	"libpythread/internal/interleave"
)

var results = [...]Result{
	interleave.Woken:       Woken,
	interleave.Changed:     Changed,
	interleave.TimedOut:    TimedOut,
	interleave.Interrupted: Interrupted,
}

// Wait sleeps in the test scheduler.
func Wait(address uintptr, expected uint32, deadline int64, signals Signals) Result {
	return results[interleave.Sleep(ccall.Pointer[uint32](address), expected, deadline, signals != NoSignal)]
}

// Wake wakes the test scheduler's sleepers.
func Wake(address uintptr, count int32) { interleave.Wake(address, int(count)) }

// Move moves the test scheduler's sleepers.
func Move(from, to uintptr) { interleave.Move(from, to) }

// Now returns simulated time.
func Now() int64 { return interleave.Now() }

// Relax lets simulated time pass.
func Relax(uint32) { interleave.Pause() }
