package core

import (
	"libpythread/internal/ccall"
	"libpythread/internal/observe"
)

// waitInLine sleeps until the caller is the head of the line, and then waits for the gate.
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
	g.leaveLine(kind, w, rules)
	return status
}

// reserve shuts out everyone but the head of the line.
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
	if rules.patience > 0 {
		patience := l.within(rules.patience)
		status := g.waitPatiently(kind, patience)
		onlyPatienceEnded := status == TimedOut && patience.deadline < l.deadline
		if !onlyPatienceEnded {
			return status
		}
		g.reserve()
	}
	if g.pollAsHead(kind, l) {
		return OK
	}
	for status := OK; ; {
		state, admitted := g.tryAsHead(kind)
		if admitted {
			return OK
		}
		if status != OK {
			return status
		}
		status = g.sleepAsHead(state, l)
	}
}

// pollAsHead spins for a gate that is reserved for the caller, and reports whether it passed.
func (g *gate) pollAsHead(kind observe.Kind, l limit) bool {
	spin, worthwhile := startSpin(l)
	if !worthwhile {
		return false
	}
	for {
		if _, admitted := g.tryAsHead(kind); admitted {
			spin.succeeded()
			return true
		}
		if !spin.pause(1) {
			return false
		}
	}
}

// napTime, in nanoseconds, is how long the head leaves a busy gate alone.
const napTime = 50_000

// waitPatiently is the head's wait while others may overtake it.
//
// To wake the head costs a releaser as much as a thousand passes, and is wasted if the gate is
// taken again at once. So a head that is being overtaken asks for no wake, and naps instead.
func (g *gate) waitPatiently(kind observe.Kind, l limit) Status {
	status, wokenInVain := OK, false
	for {
		state := g.state.Load()
		_, open := admit(kind, state)
		lastChance := status != OK
		busy := !lastChance && !g.stays(kind, open)
		if open && !busy {
			var admitted bool
			if state, admitted = g.tryAsHead(kind); admitted {
				return OK
			}
		}
		switch {
		case lastChance:
			return status
		case busy || wokenInVain:
			status, wokenInVain = g.nap(state, l), false
		default:
			// If the next look does not let this thread in, it has been overtaken.
			status, wokenInVain = g.sleepAsHead(state, l), true
		}
	}
}

// sleepAsHead sleeps at most once, until a release changes the given state of a shut gate.
func (g *gate) sleepAsHead(state uint64, l limit) Status {
	status := OK
	if g.state.CompareAndSwap(state, state|headAsleep) {
		status, _ = l.sleep(headWord(g.address()), uint32((state|headAsleep)>>32))
	}
	if status == OK && l.expired() {
		return TimedOut
	}
	return status
}

// nap sleeps for napTime at most, and asks for no wake.
func (g *gate) nap(state uint64, l limit) Status {
	status, _ := l.within(napTime).sleep(headWord(g.address()), uint32(state>>32))
	if status == Interrupted {
		return status
	}
	if l.expired() {
		return TimedOut
	}
	return OK
}

// leaveLine takes w out, and if it was the head, makes the next waiter the head.
func (g *gate) leaveLine(kind observe.Kind, w *Waiter, rules *policy) {
	var successor uintptr
	g.line.lock()
	wasHead := g.line.first == ccall.Address(w)
	g.line.withdraw(w)
	if wasHead {
		var obsolete uint64
		if rules.patience > 0 || g.line.first == 0 {
			obsolete |= reservationMask
		}
		if notifiedMaySleep := kind == observe.Lock || kind == observe.RLock; !notifiedMaySleep {
			obsolete |= headAsleep
		}
		g.state.And(^obsolete)
		if g.line.first != 0 {
			// Under the guard, because the successor may leave as soon as that is free.
			successor = waiterAt(g.line.first).decide(granted)
		}
	}
	g.line.unlock()
	wakeWaiter(successor)
}
