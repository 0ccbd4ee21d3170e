package observe

import (
	"sync/atomic"

	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/perthread"
	"libpythread/internal/process"
	"libpythread/internal/record"
	"libpythread/internal/recorder"
)

// One operation in jitterOdds is delayed, by up to maxJitter nanoseconds. Delaying them all
// would only slow every thread alike.
const (
	jitterOdds = 4
	maxJitter  = 1_000_000
)

var (
	jitterSeed      uint64
	jitteredThreads uint64
	// neverWoken is the futex word that a delay sleeps on.
	neverWoken uint32
)

// startJitter takes any text in PYTHREAD_JITTER as a seed.
func startJitter() bool {
	seed := process.Getenv("PYTHREAD_JITTER\x00")
	for i := range len(seed) {
		jitterSeed = record.Mix(jitterSeed+1, uint64(seed[i]))
	}
	return seed != "" && perthread.Start()
}

// jitter may delay the thread before an acquire or a release. Each thread's delays follow from
// the seed and from how many threads came here before it.
func jitter(step Step) {
	if step != Trying && step != Releasing {
		return
	}
	thread := recorder.Self()
	if thread == nil {
		return
	}
	if thread.Dice == 0 {
		thread.Dice = record.Mix(jitterSeed, atomic.AddUint64(&jitteredThreads, 1))
	}
	thread.Dice++
	if roll := record.Mix(record.Mix(0, thread.Dice), 0); roll%jitterOdds == 0 {
		delay := int64(roll / jitterOdds % maxJitter)
		futex.Wait(ccall.Address(&neverWoken), 0, futex.Now()+delay, futex.NoSignal)
	}
}
