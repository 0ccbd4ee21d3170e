package core

import (
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/observe"
)

// wait takes a thread that found the gate shut through the stages of its policy:
//
//  1. Poll, in case the holder is about to leave.
//  2. Sleep in the crowd, which the kernel wakes one at a time. This is the cheapest way to
//     sleep, and a thread that is not overtaken needs no more.
//  3. Join the line. Its head alone competes, and in the end reserves the gate.
func (g *gate) wait(kind observe.Kind, l limit) Status {
	rules := activePolicy()
	if kind == observe.ReadLock || kind == observe.WriteLock {
		rules = &readWritePolicy
	}
	if rules.spins && g.poll(kind, l) {
		return OK
	}
	for range rules.crowdSleeps {
		if status := g.sleepInCrowd(kind, l); status != Pending {
			return status
		}
	}
	return g.waitInLine(kind, rules, l)
}

// maxPollRounds caps the pause between two looks at a shut gate.
const maxPollRounds = 8

// poll spins for the gate, and reports whether it passed.
func (g *gate) poll(kind observe.Kind, l limit) bool {
	spin, worthwhile := startSpin(l)
	if !worthwhile {
		return false
	}
	for rounds := uint32(1); spin.pause(rounds); rounds = min(2*rounds, maxPollRounds) {
		if g.try(kind) {
			spin.succeeded()
			return true
		}
		if reserved(g.state.Load()) {
			break
		}
	}
	return false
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
	status, slept := l.sleep(crowdWord(g.address()), uint32(state|crowdAsleep))
	switch {
	case slept && g.leaveCrowd(kind), !slept && g.try(kind):
		return OK
	case status != OK:
		return status
	case l.deadline != futex.Never && futex.Now() >= l.deadline:
		return TimedOut // the kernel does not look at the deadline of a word that keeps changing
	default:
		return Pending
	}
}

// leaveCrowd passes the gate if it can, and reports whether it did.
//
// The release that woke this thread cleared crowdAsleep for all who sleep there, so this thread
// answers for the rest: it wakes the next if the value has room for one, and else sets the bit
// again.
func (g *gate) leaveCrowd(kind observe.Kind) bool {
	for {
		state := g.state.Load()
		next, passed := admitNewcomer(kind, state)
		if !passed {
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
			return passed
		}
	}
}

func (g *gate) waitInLine(kind observe.Kind, rules *policy, l limit) Status {
	w := ccall.Pin(&Waiter{})
	g.line.lock()
	first := g.line.push(w)
	if rules.patience == 0 {
		g.reserve()
	}
	g.line.unlock()

	status := OK
	if !first {
		status = w.sleep(l)
	}
	if status == OK {
		status = g.waitAsHead(kind, rules, l)
	}
	g.leaveLine(w, rules)
	return status
}

func (g *gate) reserve() {
	for {
		state := g.state.Load()
		if reserved(state) || g.state.CompareAndSwap(state, withReservation(state)) {
			return
		}
	}
}

// tryAsHead passes the gate if its value allows, reserved or not. Else it returns the state.
func (g *gate) tryAsHead(kind observe.Kind) (uint64, bool) {
	for {
		state := g.state.Load()
		next, open := admit(kind, state)
		if !open || g.state.CompareAndSwap(state, next) {
			return state, open
		}
	}
}

// waitAsHead competes with newcomers until its patience ends, then shuts them out.
func (g *gate) waitAsHead(kind observe.Kind, rules *policy, l limit) Status {
	patient := l
	patient.deadline = min(l.deadline, futex.Now()+rules.patience)
	if rules.patience > 0 {
		if status := g.sleepAsHead(kind, patient); status != TimedOut || patient == l {
			return status
		}
		g.reserve()
	}
	if spin, worthwhile := startSpin(l); worthwhile {
		for ok := true; ok; ok = spin.pause(1) {
			if _, passed := g.tryAsHead(kind); passed {
				spin.succeeded()
				return OK
			}
		}
	}
	return g.sleepAsHead(kind, l)
}

func (g *gate) sleepAsHead(kind observe.Kind, l limit) Status {
	for status := OK; ; {
		state, passed := g.tryAsHead(kind)
		if passed {
			return OK
		}
		if status != OK {
			return status
		}
		if g.state.CompareAndSwap(state, state|headAsleep) {
			status, _ = l.sleep(headWord(g.address()), uint32((state|headAsleep)>>32))
		}
		if status == OK && l.deadline != futex.Never && futex.Now() >= l.deadline {
			status = TimedOut
		}
	}
}

// leaveLine takes w out, and if it was the head, makes the next waiter the head.
func (g *gate) leaveLine(w *Waiter, rules *policy) {
	var successor uintptr
	g.line.lock()
	wasHead := g.line.first == ccall.Address(w)
	g.line.withdraw(w)
	if wasHead {
		leftBehind := headAsleep
		if rules.patience > 0 || g.line.first == 0 {
			leftBehind |= reservationMask
		}
		g.state.And(^leftBehind)
		if g.line.first != 0 {
			// Under the guard, because the successor may leave as soon as that is free.
			successor = waiterAt(g.line.first).decide(granted)
		}
	}
	g.line.unlock()
	wakeWaiter(successor)
}
