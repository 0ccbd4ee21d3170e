//go:build !interleave

package futex

// #include "futex.h"
import "C"

import (
	"libpythread/internal/ccall"
	"libpythread/internal/sanitizer"
)

// Wait sleeps if the word at address holds expected. The comparison and the sleep are one
// step to [Wake]. deadline is a time of [Now], or [Never].
func Wait(address uintptr, expected uint32, deadline int64, signals Signals) Result {
	if sanitizer.HoldsSignals() {
		return waitInSlices(address, expected, deadline, signals)
	}
	return wait(address, expected, deadline, signals)
}

// waitInSlices reads the clock now and then, which is a call into libc and so runs any handler
// that was held back. That handler may be the one that would end the wait.
func waitInSlices(address uintptr, expected uint32, deadline int64, signals Signals) Result {
	const slice = 50_000_000
	for now := Now(); ; {
		until := min(deadline, now+slice)
		result := wait(address, expected, until, signals)
		now = Now()
		if result != TimedOut || until == deadline {
			return result
		}
	}
}

func wait(address uintptr, expected uint32, deadline int64, signals Signals) Result {
	return Result(ccall.Call(C.futex_wait, address, uintptr(expected), uintptr(deadline), uintptr(signals)))
}

// Wake wakes up to count sleepers, longest asleep first. It never reads the word, which may
// have been freed, and it is safe in a signal handler.
func Wake(address uintptr, count int32) {
	ccall.Call(C.futex_wake, address, uintptr(count), 0, 0)
}

// Move makes the only sleeper of one word, if it has one, sleep on another, so that only a wake of
// that one reaches it. Where the system cannot do so, it wakes the sleeper.
func Move(from, to uintptr) { ccall.Call(C.futex_move, from, to, 0, 0) }

// Now returns monotonic nanoseconds.
func Now() int64 {
	return int64(ccall.Call(C.monotonic_now, 0, 0, 0, 0))
}

// Relax idles the processor for some tens of nanoseconds a round.
func Relax(rounds uint32) {
	ccall.Call(C.cpu_relax, uintptr(rounds), 0, 0, 0)
}
