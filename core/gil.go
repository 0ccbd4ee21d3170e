package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/osthread"
)

// The fields of GIL.moves, which is what a thread watches when it polls.
//
//	bits  field       meaning
//	0     gilHeld     a thread holds the GIL
//	1     gilVacated  it is free, and the thread that dropped it will not be right back
//	2-31  count       of takes and drops, so that a poller sees those between two of its looks
//
// The word is kept up only while the GIL is attentive.
const (
	gilHeld uint32 = 1 << iota
	gilVacated
	gilMove
)

// GIL decides which thread gets an interpreter's global lock next, and when the holder is asked
// to let go. Its zero value is ready for use.
//
// The lock itself stays the interpreter's: a flag under a mutex. So no decision made here can let
// two threads in. A thread calls these methods with that mutex, unless one says otherwise:
//
//	to take  if the flag is set or Bars says so, Look (and Pause) until the step is GILTake;
//	         then set the flag and call Taken
//	to drop  clear the flag and call Dropped
//	always   call Unlocking last, and WakeGILWaiter once the mutex is free
type GIL struct {
	// Attentive is 0 while nobody waits, or the heir naps or is about to look. A caller may then skip
	// Bars, Dropped and Unlocking, and Taken too if its thread was also the last to take the GIL.
	Attentive uint64
	// waiters counts both lines.
	waiters uint64
	// The lines of threads that hold briefly, and of those that compute. The mutex guards them.
	brief, computing line
	// briefPollers is how many of the first line will notice a drop without a wake.
	briefPollers uint32
	generation   uint16
	// reserved is whether the heir, the waiter whose turn is next, has shut out all others.
	reserved bool
	// toWake is the heir's word, from a decision to wake it until Unlocking.
	toWake uintptr
	// servedAt is when the last heir got the GIL.
	servedAt int64

	tenure tenure
	turn   turn
	// balance is how far the computing threads are ahead of their share (see gil_order.go).
	balance int64

	_     [64]byte // pollers read moves, and must not slow the holder's use of the rest
	moves atomics.Uint32
}

// tenure is the time for which one thread has had the GIL, through any short drops that no
// other thread made use of.
type tenure struct {
	holder uintptr // its GILThread, which is only compared: the thread may have ended
	core   int32
	// computes is whether the thread came as one that computes.
	computes bool
	// suspect is whether it came as a brief one, and overran the last time that it did.
	suspect bool
	// retakes counts how often it came back for the GIL while others waited.
	retakes uint32
	// askedAt is when it was first asked to let go, or 0.
	askedAt int64
	// unheard is whether the heir's request has come to nothing, so that every waiter must ask. Up
	// to 3.12 a request reaches only a holder in the same subinterpreter. And a thread finds out
	// that the interpreter is shutting down only by asking.
	unheard bool

	// backBy is when a drop has lasted too long to be part of the tenure, or 0.
	backBy int64

	start, droppedAt, chargedUntil int64
}

// GILThread is one thread's state at whichever GIL it uses. Its zero value is a new thread.
type GILThread struct {
	// place is its place in a line, and the word that it sleeps on. It must be the first field.
	place Waiter
	wait  gilWait
	// stopped is whether it left the GIL against its will, and has not had it since.
	stopped bool
	// waker is the GILThread that has just ended its wait for a lock, or 0. It is only compared.
	waker uintptr
	// overran is whether its last tenure as a brief thread was not brief.
	overran bool
	// flickered is whether it was flickering when it last dropped the GIL.
	flickered bool
	// restedAt is when it stops counting as a thread that computes.
	restedAt int64
	// The GIL that it last dropped while others waited, and that GIL's moves just then.
	dropped      uintptr
	droppedMoves uint32
	// expectsShortWait is whether its last wait for a lock was over soon enough to poll for.
	expectsShortWait bool
	// hasBeenWoken is whether it has begun to learn a rotation. Until then its entry is another's.
	hasBeenWoken bool
	// expectsAlert is whether it is another thread's successor in a rotation.
	expectsAlert bool
	// lacksSpareCore is whether that wait could not poll at all, so that it learns no rotation.
	lacksSpareCore bool
	// lockWaitBegan is when its last wait for a lock began.
	lockWaitBegan int64
}

func gilThreadAt(address uintptr) *GILThread { return ccall.Pointer[GILThread](address) }

func (t *GILThread) computes(now int64) bool {
	return activeGILPolicy().favoursBrief && (t.stopped || now < t.restedAt)
}

func (t *GILThread) waiting() bool { return t.place.queued && t.place.generation == generation }

// Waiters returns how many threads wait.
func (g *GIL) Waiters() uint64 { return g.waiters }

// forgetParent drops the waiters that a fork left behind.
func (g *GIL) forgetParent() {
	if g.generation == generation {
		return
	}
	g.brief.forget()
	g.computing.forget()
	g.waiters, g.briefPollers, g.reserved, g.toWake, g.generation = 0, 0, false, 0, generation
}

// Bars reports whether a thread that finds the GIL free must wait all the same.
func (g *GIL) Bars(t *GILThread) bool {
	g.forgetParent()
	if g.waiters == 0 || !t.stopped && !g.onlyForHeir() {
		return false
	}
	if g.tenure.holder == ccall.Address(t) && g.tenure.flickers() {
		t.stopped = true
	}
	return true
}

// Taken records that the thread has the GIL. interval is the interpreter's switch interval, in
// nanoseconds.
func (g *GIL) Taken(t *GILThread, interval int64) {
	g.forgetParent()
	if g.tenure.holder != ccall.Address(t) || t.waiting() || g.wasAway() {
		g.beginTenure(t, interval)
	} else if g.waiters != 0 {
		g.tenure.retakes++
	}
	g.tenure.askedAt, g.tenure.unheard, g.tenure.backBy = 0, false, 0
	t.stopped, t.dropped, t.waker = false, 0, 0
	if g.waiters == 0 {
		g.Attentive = 0
		return
	}
	g.Attentive = 1
	g.move(gilHeld)
	g.checkHeirsAlarm(interval)
}

// wasAway reports whether the holder really blocked, and keeps the GIL only because no waiter was
// quick enough to take it.
func (g *GIL) wasAway() bool { return g.tenure.backBy != 0 && futex.Now() > g.tenure.backBy }

func (g *GIL) beginTenure(t *GILThread, interval int64) {
	now := futex.Now()
	g.charge(now)
	// A turn that ran out during the wait is over all the same, or the next would never come.
	resumes := t.waiting() && t.wait.resumes
	if t.waiting() {
		if t == g.heir() {
			g.reserved, g.servedAt = false, now
		}
		g.leaveLine(t)
	}
	g.tenure = tenure{
		holder: ccall.Address(t), core: osthread.CurrentCore(), computes: t.computes(now),
		suspect: t.overran, start: now, chargedUntil: now,
	}
	if g.tenure.computes && t.flickered {
		g.tenure.retakes = manyRetakes
	}
	if g.tenure.computes && !resumes && !g.turn.belongsTo(t, now) {
		g.turn = turn{owner: ccall.Address(t), end: now + interval}
	}
}

// Dropped records that the thread has let the GIL go.
func (g *GIL) Dropped(t *GILThread) {
	g.forgetParent()
	if g.waiters == 0 {
		return
	}
	now := futex.Now()
	g.charge(now)
	g.tenure.droppedAt = now
	t.stopped, t.restedAt = g.tenure.askedAt != 0, 0
	t.flickered = g.tenure.retakes > manyRetakes // a count that it only inherited does not last
	if !g.tenure.computes {
		t.overran = now-g.tenure.start >= briefHold
	}
	if g.tenure.longBy(now) {
		t.restedAt = now + min(now-g.tenure.start, usualInterval)
	}
	t.dropped, t.droppedMoves = ccall.Address(g), g.move(0)
	g.offer()
	g.tenure.backBy = now + longestGrace
	if g.toWake != 0 {
		g.tenure.backBy += sleepCost
	}
}

// Blocks says that the thread will not be right back for the GIL that it has just dropped, so a
// waiter need not leave it for the thread. It needs no mutex.
func (t *GILThread) Blocks() {
	if t.dropped != 0 {
		ccall.Pointer[GIL](t.dropped).moves.CompareAndSwap(t.droppedMoves, t.droppedMoves|gilVacated)
		t.dropped = 0
	}
}

// WokenBy says which thread has ended this one's wait for a lock. It needs no mutex.
func (t *GILThread) WokenBy(waker uintptr) {
	t.waker = waker
	t.hasBeenWoken = waker != 0 && !t.lacksSpareCore && locksPoll()
	t.expectsAlert = t.hasBeenWoken && learnRotation(ccall.Address(t), waker)
}

// Yields says that the thread has dropped the GIL for the sake of the others, as time.sleep(0)
// does, and so must not take it straight back. It needs no mutex.
func (t *GILThread) Yields() {
	t.stopped = t.dropped != 0
	t.Blocks()
}

// Unlocking ends a thread's business at the GIL. It returns the argument for [WakeGILWaiter].
//
// A waiter that gets here is not going to take the GIL. The interpreter is shutting down or has
// switched its GIL off, or the thread wanted only the mutex.
func (g *GIL) Unlocking(t *GILThread) uintptr {
	g.forgetParent()
	if t.waiting() {
		g.leaveLine(t)
		g.reserved = false
		if g.waiters != 0 {
			g.rouse(g.heir())
		}
		if t.wait.askedAt != 0 && g.tenure.askedAt != 0 {
			g.haveAllAsk()
		}
	} else if g.heirWillCatchUp() {
		g.Attentive = 0
	}
	return g.takeWake()
}

// heirWillCatchUp reports whether a flickering holder may stop noting its drops, because the heir
// has been roused already. The kernel can take milliseconds to run that thread.
func (g *GIL) heirWillCatchUp() bool {
	return g.waiters != 0 && g.tenure.flickers() && g.moves.Load()&gilHeld != 0 && g.nobodyWatches() &&
		g.heir().place.verdict() != Pending
}

// WakeGILWaiter carries out a wake that was decided on under the mutex. Done there, it would
// only have the woken thread wait for the mutex.
func WakeGILWaiter(address uintptr) { wakeWaiter(address) }

func (g *GIL) takeWake() uintptr {
	address := g.toWake
	g.toWake = 0
	return address
}

// move publishes a take or a drop, and returns the new word.
func (g *GIL) move(flags uint32) uint32 {
	next := g.moves.Load()&^(gilMove-1) + gilMove + flags
	g.moves.Store(next)
	return next
}

// offer makes sure that some waiter who may take the free GIL will look at it.
func (g *GIL) offer() {
	heir := g.heir()
	noticedAnyway := g.briefPollers != 0 || heir.wait.pause == napping
	if g.onlyForHeir() || !noticedAnyway {
		g.rouse(heir)
	}
}

// rouse ends a waiter's pause.
func (g *GIL) rouse(t *GILThread) {
	if address := t.place.decide(granted); address != 0 {
		wakeWaiter(g.toWake)
		g.toWake = address
	}
}

func (g *GIL) haveAllAsk() {
	if !g.tenure.unheard {
		g.tenure.unheard = true
		g.rouseAll(&g.brief)
		g.rouseAll(&g.computing)
	}
}

func (g *GIL) rouseAll(queue *line) {
	address := queue.first
	for range queue.length.Load() {
		g.rouse(gilThreadAt(address))
		address = waiterAt(address).next
	}
}

// checkHeirsAlarm rouses the heir if it would sleep past the time to ask the holder to let go.
func (g *GIL) checkHeirsAlarm(interval int64) {
	heir, latest := g.heir(), int64(0)
	if !g.tenure.computes {
		// This holder will most likely drop by itself, so a late request is no loss.
		latest = min(interval, usualInterval)
	}
	if heir.wait.alarm > g.askTime(heir, interval)+latest {
		g.rouse(heir)
	}
}
