package core

import (
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
)

// The times that order the waiters of a GIL, in nanoseconds.
const (
	// usualInterval is the interpreter's default switch interval. A program that sets a longer one
	// wants fewer switches, so then no holder is asked to let go before that has passed.
	usualInterval = 5_000_000
	// briefHold is the longest tenure of a thread that does not count as computing.
	briefHold = 1_000_000
	// courtesy is how long a thread lets the holder that woke it go on. That one is often about to
	// block: a pool's worker that is stopped just then is not yet idle, so the pool starts another.
	courtesy = 1_000_000
	// gilPatience is how long an heir that holds briefly lets running threads overtake it. One that
	// computes does so for the usual interval.
	gilPatience = 1_000_000

	// Computing threads gain balance while they hold the GIL, and lose it while brief ones keep them
	// waiting. Below 0 they go first, and are not asked to let go until it is back at leastBalance.
	highestBalance, lowestBalance, leastBalance = 2_000_000, -300_000, 100_000
	// briefCost is how many times as fast they lose it. That leaves them two thirds of the time, and
	// after the cost of the switches over half of their work.
	briefCost = 2
)

// manyRetakes is how often a holder comes back for the GIL before it counts as flickering.
const manyRetakes = 16

// turn is a computing thread's switch interval. Brief holders interrupt it, but do not end it.
type turn struct {
	owner uintptr // its GILThread, which is only compared
	end   int64
}

func (turn turn) belongsTo(t *GILThread, now int64) bool {
	return turn.owner == ccall.Address(t) && now < turn.end
}

// flickers reports whether the holder keeps dropping the GIL for too short a time to be of use.
func (t *tenure) flickers() bool { return t.retakes >= manyRetakes }

// longBy reports whether the holder counts as computing by now.
func (t *tenure) longBy(now int64) bool {
	return t.computes || t.flickers() || now-t.start >= briefHold
}

// charge brings the balance up to date.
func (g *GIL) charge(now int64) {
	elapsed := now - g.tenure.chargedUntil
	g.tenure.chargedUntil = now
	if g.tenure.computes {
		g.balance = min(g.balance+elapsed, highestBalance)
	} else if g.computing.first != 0 {
		since := gilThreadAt(g.computing.first).wait.since
		g.balance = max(g.balance-briefCost*min(elapsed, now-since), lowestBalance)
	}
}

// owesComputing reports whether the computing threads have had less than their share.
func (g *GIL) owesComputing() bool {
	return g.balance < 0 && g.computing.first != 0 && !g.tenure.computes
}

// heir returns the waiter whose turn is next. There must be one.
func (g *GIL) heir() *GILThread {
	if g.brief.first == 0 || g.owesComputing() {
		return gilThreadAt(g.computing.first)
	}
	return gilThreadAt(g.brief.first)
}

// onlyForHeir reports whether nobody may overtake the heir.
func (g *GIL) onlyForHeir() bool {
	return g.reserved || g.owesComputing() || !activeGILPolicy().overtakes
}

// mayTake reports whether a waiter may take the GIL if that is free.
func (g *GIL) mayTake(t *GILThread) bool {
	return t == g.heir() || !t.wait.computes && !g.onlyForHeir()
}

// askTime returns when a waiter is to ask the holder to let go.
func (g *GIL) askTime(t *GILThread, interval int64) int64 {
	holder := &g.tenure
	switch {
	case holder.unheard && t.wait.askedAt == 0:
		return holder.askedAt
	case holder.unheard:
		return t.wait.askedAt + interval
	case t != g.heir():
		return futex.Never
	case holder.askedAt != 0:
		return holder.askedAt + interval
	case t.waker == holder.holder:
		return max(g.firstAskTime(t, interval), t.wait.since+min(courtesy, interval))
	default:
		return g.firstAskTime(t, interval)
	}
}

// firstAskTime returns when the heir has a right to the GIL.
func (g *GIL) firstAskTime(t *GILThread, interval int64) int64 {
	holder := &g.tenure
	switch {
	case !activeGILPolicy().favoursBrief || interval > usualInterval:
		return max(holder.start, t.wait.since) + interval
	case t.wait.computes && holder.computes:
		return g.turn.end
	case !t.wait.computes && !holder.computes && holder.suspect:
		return holder.start + min(briefHold, interval)
	case !holder.computes:
		// Not sooner for every holder, because a timer that is due before the kernel's next tick
		// makes each sleep dearer.
		return holder.start + interval
	case g.balance < 0:
		return holder.chargedUntil + min(leastBalance-g.balance, interval)
	default:
		return holder.start
	}
}

// patienceEnd returns when the heir is to shut out all others.
func (g *GIL) patienceEnd(heir *GILThread) int64 {
	since := max(heir.wait.since, g.servedAt)
	switch {
	case heir.wait.computes:
		return since + usualInterval
	case g.tenure.flickers() && heir.waker != g.tenure.holder:
		return since
	default:
		return since + gilPatience
	}
}

func (g *GIL) lineOf(t *GILThread) *line {
	if t.wait.computes {
		return &g.computing
	}
	return &g.brief
}

func (g *GIL) joinLine(t *GILThread, now int64) {
	t.wait = gilWait{since: now, computes: t.computes(now)}
	queue := g.lineOf(t)
	queue.push(&t.place)
	t.wait.resumes = t.wait.computes && g.turn.belongsTo(t, now)
	if t.wait.resumes {
		queue.first = ccall.Address(t) // the line is a ring, so this moves the last to the front
	}
	g.waiters++
}

func (g *GIL) leaveLine(t *GILThread) {
	g.lineOf(t).withdraw(&t.place)
	if g.waiters--; g.waiters == 0 {
		g.reserved = false
	}
}
