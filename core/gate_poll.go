package core

import (
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// The pauses of a poll, in rounds of futex.Relax.
const (
	// maxPollRounds caps the pause between two looks at a shut gate.
	maxPollRounds = 4
	// A thread that sees the gate taken again keeps away for firstRetreat, then twice as long
	// each time, and gives up after lastRetreat.
	firstRetreat, lastRetreat = 32, 256
	// calmLooks is how often a gate must look the same to count as calm.
	calmLooks = 4
)

type pollResult uint8

const (
	passed    pollResult = iota
	stillShut            // the holder stayed, or the gate is reserved
	outrun               // it opened several times, and was taken again at once
)

// poll spins for the gate.
//
// It takes only a gate that stays open for a moment. Threads that pass in a tight loop go ten
// times as fast one after the other as by turns, when each turn moves the lock and its data
// to another core.
func (g *gate) poll(kind observe.Kind, l limit) pollResult {
	spin, worthwhile := startSpin(l)
	retreat := uint32(firstRetreat)
	for rounds := uint32(1); worthwhile && spin.pause(rounds); {
		state := g.state.Load()
		_, open := admit(kind, state)
		switch {
		case reserved(state):
			return stillShut
		case !open:
			rounds = min(2*rounds, maxPollRounds)
		case g.stays(kind, true) && g.try(kind):
			spin.succeeded()
			return passed
		case retreat > lastRetreat:
			return outrun
		default:
			rounds, retreat = retreat, 2*retreat
		}
	}
	return stillShut
}

// stays reports whether the gate stays open, or shut, for about as long as a cache line takes to
// go to another core and back.
func (g *gate) stays(kind observe.Kind, open bool) bool {
	for range calmLooks {
		futex.Relax(1)
		if _, now := admit(kind, g.state.Load()); now != open {
			return false
		}
	}
	return true
}
