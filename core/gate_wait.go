package core

import (
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// wait takes a thread that found the gate shut through the stages of its policy:
//
//  1. Poll, in case the holder is about to leave (gate_poll.go).
//  2. Sleep in the crowd, which the kernel wakes one at a time. This is the cheapest way to
//     sleep, and a thread that is not overtaken needs no more.
//  3. Join the line. Its head alone competes, and in the end reserves the gate (gate_line.go).
func (g *gate) wait(kind observe.Kind, l limit) Status {
	rules := activePolicy()
	if kind == observe.ReadLock || kind == observe.WriteLock {
		rules = &readWritePolicy
	}
	if rules.spins {
		switch g.poll(kind, l) {
		case passed:
			return OK
		case outrun:
			if rules.patience > 0 {
				return g.waitInLine(kind, rules, l)
			}
		case stillShut:
		}
	}
	for range rules.crowdSleeps {
		if status := g.sleepInCrowd(kind, l); status != Pending {
			return status
		}
	}
	return g.waitInLine(kind, rules, l)
}

// sleepInCrowd sleeps once at most. It returns Pending if the caller was overtaken.
func (g *gate) sleepInCrowd(kind observe.Kind, l limit) Status {
	var state uint64
	for {
		if g.try(kind) {
			return OK
		}
		state = g.state.Load()
		if reserved(state) {
			return Pending
		}
		if _, open := admit(kind, state); !open && g.state.CompareAndSwap(state, state|crowdAsleep) {
			break
		}
	}
	joinedIn := g.line.joinCrowd()
	status, slept := l.sleep(crowdWord(g.address()), uint32(state|crowdAsleep))
	othersWait := g.line.leaveCrowd(joinedIn)

	var admitted bool
	if slept && othersWait {
		admitted = g.tryAndRelay(kind)
	} else {
		admitted = g.try(kind)
	}
	switch {
	case admitted:
		return OK
	case status != OK:
		return status
	case l.expired():
		return TimedOut
	default:
		return Pending
	}
}

// tryAndRelay is try for a thread that was woken from the crowd while others may sleep on.
//
// The release that woke this thread cleared crowdAsleep for all who sleep there, so this thread
// answers for the rest: it wakes the next if the value has room for one, and else sets the bit
// again. A thread that waited alone skips this, which saves the next release a system call.
func (g *gate) tryAndRelay(kind observe.Kind) bool {
	for {
		state := g.state.Load()
		next, admitted := admitNewcomer(kind, state)
		if !admitted {
			next = state
		}
		_, room := admit(kind, next)
		if !room {
			next |= crowdAsleep
		}
		if g.state.CompareAndSwap(state, next) {
			if room {
				futex.Wake(crowdWord(g.address()), 1)
			}
			return admitted
		}
	}
}
