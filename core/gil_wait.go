package core

import (
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/osthread"
)

// GILStep is what a waiter does after a look at the GIL.
type GILStep int32

// The steps. After all but the first, the waiter looks again.
const (
	// GILTake means that the GIL is free, and the waiter's.
	GILTake GILStep = iota
	// GILAsk means that it must ask the holder to let go.
	GILAsk
	// GILComeBack means that it must return to the interpreter first, because a request would not
	// be passed on, or because it may not want the GIL at all.
	GILComeBack
	// GILPause means that it must give up the mutex, call Pause, and take the mutex again.
	GILPause
)

// GILView is what a waiter knows from the interpreter.
type GILView struct {
	// Interval is the switch interval, in nanoseconds.
	Interval int64
	Held     bool
	// CanAsk is whether a request would reach the holder.
	CanAsk bool
	// Barred is whether the thread has only been stopped by Bars. It may have wanted just the mutex.
	Barred bool
}

// The times of a wait for the GIL, in nanoseconds.
const (
	// A dropped GIL is left to its holder for a grace, so that a short system call costs no switch.
	// The grace grows each time that the holder does come back.
	shortestGrace, graceStep, longestGrace = 2_500, 1_000, 10_000
	// A waiter leaves a flickering holder alone for a few of the shortest naps, and then for longer.
	shortestNap, longestNap = 200_000, 1_000_000
	// distantAlarm ends the sleep of a computing thread that has others before it.
	distantAlarm = 100_000_000
)

// The ways to pause.
//
//	looking   not in a pause: the waiter has the mutex
//	polling   it watches GIL.moves, and needs no wake
//	sleeping  it sleeps until it is roused, or until its alarm
//	napping   it sleeps so briefly that a drop need not wake it
//	yielding  it offers its core to another thread, once
type gilPause uint8

const (
	looking gilPause = iota
	polling
	sleeping
	napping
	yielding
)

// gilWait is one wait for a GIL. Other threads read it under the mutex, all but the last field.
type gilWait struct {
	since int64
	// askedAt is when the waiter last asked a holder to let go, or 0.
	askedAt  int64
	naps     int64
	computes bool
	// resumes is whether it went to the front of its line, to go on with its turn.
	resumes bool
	pause   gilPause
	// core is where the waiter last ran.
	core int32
	// alarm is when the pause ends at the latest.
	alarm int64
	// seen is GIL.moves at the last look. forGrace is whether the GIL was then the waiter's to
	// take, but for the grace.
	seen     uint32
	forGrace bool
	grace    int64
	// onHoldersCore is whether the holder cannot come back while the waiter runs.
	onHoldersCore bool
	// hasYielded is whether it has been through the pause of that name.
	hasYielded bool
	// wake is a wake to carry out at the start of the pause.
	wake uintptr
	// polledInVain is whether the last pause was a poll that ran out.
	polledInVain bool
}

// Look decides a waiter's next step. The first look gives it a place in line.
func (g *GIL) Look(t *GILThread, view GILView) GILStep {
	g.forgetParent()
	now := futex.Now()
	if !t.waiting() {
		g.joinLine(t, now)
	}
	g.endPause(t)
	g.attend(view.Held, now)
	t.wait.core = osthread.CurrentCore()
	t.wait.onHoldersCore = t.wait.core == g.tenure.core

	if t == g.heir() && now >= g.patienceEnd(t) {
		g.reserved = true
	}
	switch {
	case !view.Held && g.mayTake(t) && g.mayStrandBrief(t, now):
		g.beginPause(t, yielding, now)
		t.wait.hasYielded = true
	case !view.Held && g.mayTake(t):
		if !g.inGrace(t, now) {
			return GILTake
		}
		g.beginPause(t, polling, g.tenure.droppedAt+g.tenure.grace())
		t.wait.forGrace = true
	case view.Held && view.Barred:
		return GILComeBack
	case view.Held && now >= g.askTime(t, view.Interval):
		if !view.CanAsk {
			return GILComeBack
		}
		g.noteRequest(t, now)
		return GILAsk
	default:
		g.choosePause(t, view, now)
	}
	t.wait.wake = g.takeWake()
	return GILPause
}

func (g *GIL) noteRequest(t *GILThread, now int64) {
	if g.tenure.askedAt == 0 {
		g.tenure.askedAt = now
	} else {
		g.haveAllAsk()
	}
	g.reserved, t.wait.askedAt, t.wait.polledInVain = true, now, false
}

// attend catches up with the takes and drops that have gone by unnoted.
func (g *GIL) attend(held bool, now int64) {
	if g.Attentive != 0 {
		return
	}
	g.Attentive = 1
	if held {
		g.move(gilHeld)
	} else {
		g.move(0)
		g.tenure.droppedAt = now
	}
}

func (t *tenure) grace() int64 { return min(shortestGrace+int64(t.retakes)*graceStep, longestGrace) }

// inGrace reports whether the free GIL is still being left for the thread that dropped it.
func (g *GIL) inGrace(t *GILThread, now int64) bool {
	couldReturn := g.moves.Load()&gilVacated == 0 && (!t.wait.onHoldersCore || g.tenure.flickers())
	justDropped := uint64(now-g.tenure.droppedAt) < uint64(g.tenure.grace())
	return activeGILPolicy().polls && !g.onlyForHeir() && couldReturn && justDropped
}

// mayStrandBrief reports whether a computing thread that is about to take the GIL may have woken in
// front of a brief one. The kernel would leave that one waiting until its next tick, even beside an
// idle core. It happens on the core of the last holder, and on any core when a new turn begins.
func (g *GIL) mayStrandBrief(t *GILThread, now int64) bool {
	displacedHolder := !g.tenure.computes && t.wait.onHoldersCore
	briefAreAbout := g.balance < highestBalance
	isAtRisk := t.wait.computes && (displacedHolder || !t.wait.resumes && briefAreAbout)
	return isAtRisk && !t.wait.hasYielded && activeGILPolicy().polls && gilPolls.allows(now)
}

// choosePause is for a waiter that can neither take the GIL nor ask for it.
func (g *GIL) choosePause(t *GILThread, view GILView, now int64) {
	heir, alarm := g.heir(), now+usualInterval
	switch {
	case view.Held && (t == heir || g.tenure.unheard):
		alarm = min(alarm, g.askTime(t, view.Interval))
	case t.wait.computes && g.computing.first != ccall.Address(t):
		alarm = now + distantAlarm
	}
	switch {
	case t == heir && g.napPays(t, now):
		g.beginPause(t, napping, min(alarm, now+min(max(t.wait.naps-1, 1)*shortestNap, longestNap)))
		t.wait.naps++
		g.Attentive = 0 // noting each drop would slow a holder that makes millions a second
	case g.pollPays(t, view.Held, now):
		g.beginPause(t, polling, alarm)
	default:
		g.beginPause(t, sleeping, alarm)
	}
	if !view.Held {
		g.rouse(heir) // the drop may have counted on this thread to take the GIL
	} else if t != heir && heir.wait.pause != looking {
		g.checkHeirsAlarm(view.Interval)
	}
}

// nobodyWatches reports whether no waiter needs to hear of each drop.
func (g *GIL) nobodyWatches() bool { return g.briefPollers == 0 && !g.onlyForHeir() }

// napPays reports whether each wake would only cost the holder a system call.
func (g *GIL) napPays(t *GILThread, now int64) bool {
	keepsReturning := g.tenure.flickers() || t.wait.computes && g.tenure.longBy(now) && g.tenure.retakes >= 2
	return activeGILPolicy().polls && keepsReturning && g.nobodyWatches() && spareCores.Load() != 0
}

// pollPays reports whether the GIL is likely to come to this waiter soon, from another core.
func (g *GIL) pollPays(t *GILThread, held bool, now int64) bool {
	if !activeGILPolicy().polls || t.wait.polledInVain {
		return false
	}
	// The thread whose drop the waiter would poll for, and how many brief waiters come before.
	core, staysLong := g.tenure.core, g.tenure.unheard || g.tenure.longBy(now) && g.tenure.askedAt == 0
	briefAhead := g.brief.length.Load()
	if heir := g.heir(); !held {
		core, staysLong = heir.wait.core, heir.wait.computes
		briefAhead--
	}
	comesNext := g.mayTake(t)
	if t.wait.computes {
		comesNext = g.computing.first == ccall.Address(t) && (comesNext || briefAhead == 0)
	}
	return comesNext && !staysLong && core != t.wait.core && gilPolls.allows(now) && !coresAreTaken()
}

func (g *GIL) beginPause(t *GILThread, pause gilPause, alarm int64) {
	t.place.state.Store(awake)
	t.wait.pause, t.wait.alarm, t.wait.seen = pause, alarm, g.moves.Load()
	t.wait.forGrace, t.wait.grace, t.wait.polledInVain = false, g.tenure.grace(), false
	if pause == polling && !t.wait.computes {
		g.briefPollers++
	}
}

func (g *GIL) endPause(t *GILThread) {
	if t.wait.pause == polling && !t.wait.computes {
		g.briefPollers--
	}
	t.wait.pause = looking
}

// Pause returns when the waiter should look again. It must not have the mutex.
func (g *GIL) Pause(t *GILThread) {
	wakeWaiter(t.wait.wake)
	switch {
	case t.wait.pause == yielding:
		gilPolls.yield()
	case t.wait.pause != polling:
		t.place.sleep(limit{deadline: t.wait.alarm})
	case t.wait.forGrace && t.wait.onHoldersCore:
		osthread.Yield()
	case t.wait.forGrace:
		for futex.Relax(1); g.moves.Load() == t.wait.seen && futex.Now() < t.wait.alarm; {
			futex.Relax(1)
		}
	default:
		t.wait.polledInVain = !g.poll(t)
	}
}

// poll returns true once there is something new to look at: the GIL has been free for the grace,
// its holder flickers, or the waiter has been roused. It returns false if that takes too long.
func (g *GIL) poll(t *GILThread) bool {
	spell := gilPolls.begin(t.wait.alarm)
	first := t.wait.seen &^ gilVacated
	last, since, news := first, spell.now, false
	var retakes uint32
	for !news && spell.goesOn() {
		moves := g.moves.Load()
		if moves&^gilVacated != last {
			last, since = moves&^gilVacated, spell.now
		}
		retakes = (last - first) / gilMove / 2
		graceIsOver := moves&gilVacated != 0 || spell.now-since >= t.wait.grace+int64(retakes)*graceStep
		news = moves&gilHeld == 0 && last != first && graceIsOver || retakes >= manyRetakes ||
			t.place.verdict() != Pending
	}
	// A sleeper would have been woken for each drop.
	savedSleeps := int64(retakes)
	if news {
		savedSleeps++
	}
	spell.end(savedSleeps)
	return news
}
