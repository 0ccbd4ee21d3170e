//go:build linux

package waits

import (
	"cmp"
	"time"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/timeline"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

const (
	// brief is a length of time in which a thread has done next to nothing.
	brief = int64(200 * time.Microsecond)
	// longOverstay is how long after a request a holder is taken to be in a call that does not
	// look for requests. It is more than a busy machine keeps a thread from its core.
	longOverstay = int64(50 * time.Millisecond)
	// maxUnplaced is how much of a thread's holding waits for a sample to say where it was.
	maxUnplaced = int64(500 * time.Millisecond)
)

var (
	threadStart = &place.Place{Frames: []place.Frame{{Function: "(a thread's start)"}}}
	noPython    = &place.Place{Frames: []place.Frame{{Function: "(outside Python code)"}}}
)

// pythonPlace is for the steps whose stack has only Python's frames.
func (l *Ledger) pythonPlace(stack record.Ref) *place.Place {
	if stack == 0 {
		return noPython
	}
	return l.places.Find(stack)
}

// gil is one interpreter's GIL.
//
// Blame is the time for which a holder has kept another thread waiting. The line at which a
// thread lets go often says nothing about the lines that it ran, so blame goes to where the thread
// was at a sample, or where it was made to let go, which is as good as a sample.
type gil struct {
	// track is its number in the trace, or 0.
	track   uint32
	waiters int
	// settled is the time up to which blame has been given.
	settled int64
	// yielded is when a holder last had to be asked to let go, and yieldedAt where that one was.
	yielded   int64
	yieldedAt *place.Place
	// hadBlame is whether any was given since the last sample was taken.
	hadBlame bool
	// sample waits for the events of its time, which say whose it is.
	sample sample
	hold
}

// hold is the time for which one thread has a GIL. Without a holder there is none.
type hold struct {
	holder *thread
	since  int64
	// asked is when a waiter first asked the holder to let go, or 0.
	asked int64
	// blamed is its blame so far.
	blamed int64
	// sampledAt is where a sample last found the holder, and stretch is the blame since it came there.
	sampledAt *place.Place
	stretch   int64
	// longest is the greatest stretch so far, and longestAt its place.
	longest   int64
	longestAt *place.Place
}

// endsByForce reports whether the holder lets go because it was asked to. After a brief hold it
// would have anyway, and the request was meant for the holder before it.
func (h *hold) endsByForce(now int64) bool { return h.asked != 0 && now-h.since >= brief }

// turn is a thread's dealings with the GIL.
type turn struct {
	awaits, holds *gil
	since         int64
	// at is where it last let go, and so where it waits; forced is whether it was asked to.
	at     *place.Place
	forced bool
	// waited is the length of the wait that came before its present hold. If a holder had to be
	// asked to let go in that time, behind is where that one was.
	waited int64
	behind *place.Place
	// unplaced is the blame that has no place yet. worst is the largest part of it from one hold,
	// and worstAt where that hold ended.
	unplaced, worst int64
	worstAt         *place.Place
}

func (l *Ledger) stepGIL(t *thread, e *record.Event) {
	g := t.process.gils[e.Object]
	if g == nil {
		g = &gil{}
		t.process.gils[e.Object] = g
	}
	if t.turn.at == nil {
		t.turn.at = threadStart
	}
	l.settle(g, e.Time)
	switch observe.Step(e.Step) {
	case observe.Waiting:
		l.joinLine(t, g, e.Time)
	case observe.GaveUp:
		l.joinLine(t, g, e.Time)
		if g.asked == 0 {
			g.asked = e.Time
		}
	case observe.Acquired:
		l.takeGIL(t, g, e.Time)
	case observe.Releasing:
		l.dropGIL(t, g, l.pythonPlace(e.Stack), e.Time)
	}
}

// settle gives the holder its blame up to now.
func (l *Ledger) settle(g *gil, now int64) {
	if g.holder != nil && g.waiters > 0 && now > g.settled {
		g.blamed, g.hadBlame = g.blamed+now-g.settled, true
		g.holder.turn.unplaced += now - g.settled
	}
	g.settled = max(g.settled, now)
	if s := g.sample; s.at != nil && now >= s.until {
		g.sample = sample{}
		if t := g.holder; t != nil && g.since <= s.from && g.waiters > 0 {
			l.blame(g, s.at)
			t.learnRoutine(s.at)
			t.process.sampledIn[t.target] = s.at
		}
	}
}

// blame finds the holder at a place.
func (l *Ledger) blame(g *gil, at *place.Place) {
	if g.sampledAt == nil || g.sampledAt.Frames[0] != at.Frames[0] {
		g.stretch = 0
	}
	turn := &g.holder.turn
	g.sampledAt, g.stretch = at, min(g.stretch+turn.unplaced, g.blamed)
	if g.stretch >= g.longest {
		g.longest, g.longestAt = g.stretch, at
	}
	if turn.unplaced > 0 {
		tallyOf(l.gilHolds, at).add(tally{0, turn.unplaced, g.stretch})
		turn.unplaced, turn.worst = 0, 0
	}
}

func (l *Ledger) joinLine(t *thread, g *gil, now int64) {
	if t.turn.awaits != nil {
		return
	}
	l.endSleep(t, now)
	t.turn.awaits, t.turn.since = g, now
	g.waiters++
	l.crowded.enter(now)
	if !t.countAsWait(now) {
		l.enter(t, timeline.WaitsForGIL, t.turn.at, now)
	}
}

// countAsWait is for a thread that asks for the GIL. One that was made to let go only lacked a core
// since then, unless that took long, and so its timeline shows the time as a wait. It reports if so.
func (t *thread) countAsWait(now int64) bool {
	sentBack := t.turn.forced && t.activity.state == timeline.Outside && now-t.activity.since < longOverstay
	if sentBack {
		t.activity.state = timeline.WaitsForGIL
	}
	return sentBack
}

// leaveLine returns the length of the thread's wait, if it was in one.
func (l *Ledger) leaveLine(t *thread, now int64) int64 {
	g := t.turn.awaits
	if g == nil {
		return 0
	}
	t.turn.awaits = nil
	g.waiters--
	l.crowded.leave(now)
	length := max(now-t.turn.since, 0)
	if length > 0 {
		tallyOf(l.gilWaits, t.turn.at).add(tally{1, length, length})
		if l.Trace != nil {
			l.Trace.endGILWait(t, now)
		}
	}
	return length
}

func (l *Ledger) takeGIL(t *thread, g *gil, now int64) {
	l.endSleep(t, now)
	t.turn.waited, t.turn.behind = l.leaveLine(t, now), nil
	if g.yielded >= now-t.turn.waited {
		t.turn.behind = g.yieldedAt
	}
	t.countAsWait(now)
	t.turn.holds, g.hold = g, hold{holder: t, since: now}
	l.enter(t, timeline.Running, nil, now)
}

func (l *Ledger) dropGIL(t *thread, g *gil, at *place.Place, now int64) {
	t.learnRoutine(at)
	forced := false
	if g.holder == t {
		forced = g.endsByForce(now)
		l.classify(&t.turn, now-g.since)
		l.endHold(t, g, at, now)
	}
	t.turn.holds, t.turn.at, t.turn.forced = nil, at, forced
	l.enter(t, timeline.Outside, at, now)
}

func (l *Ledger) endHold(t *thread, g *gil, at *place.Place, now int64) {
	if at == noPython {
		at = t.likeliestPlace(at) // the thread is ending, so no sample of it will come
	}
	switch {
	case g.sampledAt != nil:
		l.blame(g, g.sampledAt)
	case g.asked != 0:
		l.blame(g, at)
	case t.turn.unplaced > maxUnplaced:
		l.blame(g, t.likeliestPlace(at))
	case g.blamed > t.turn.worst:
		t.turn.worst, t.turn.worstAt = g.blamed, at
	}
	if g.asked != 0 && now-g.asked >= longOverstay {
		tallyOf(l.overstays, g.longestAt).add(tally{1, now - g.asked, now - g.asked})
	}
	if g.endsByForce(now) {
		g.yielded, g.yieldedAt = now, g.sampledAt
	}
	t.activity.at = g.sampledAt
	if l.Trace != nil && g.blamed > 0 {
		l.Trace.endGILHold(t, g, cmp.Or(g.sampledAt, at), now)
	}
	g.hold = hold{}
}

// likeliestPlace is for blame that cannot wait for a sample. An earlier one, of any thread that
// runs the same function, says more than where the thread let go.
func (t *thread) likeliestPlace(letGoAt *place.Place) *place.Place {
	return cmp.Or(t.process.sampledIn[t.target], letGoAt)
}

// classify judges the wait that came before a hold, now that it is known what the thread wanted.
//
// A thread that was made to let go, and then computes on, waited for its turn. A wait was in a convoy if
// the thread had let go of its own accord, came back to find a holder that had to be asked, and
// then needed the GIL for much less time than it had waited.
func (l *Ledger) classify(turn *turn, held int64) {
	const leastWait = int64(time.Millisecond)
	switch {
	case turn.behind == nil:
	case turn.forced && held >= brief:
		l.turnTaking += turn.waited
	case !turn.forced && turn.waited >= leastWait && held < turn.waited/4:
		tallyOf(l.convoyWaits, turn.at).add(tally{1, turn.waited, turn.waited})
		tallyOf(l.convoyLeaders, turn.behind).add(tally{1, turn.waited, turn.waited})
	}
}

// endTurns is for the end of a thread.
func (l *Ledger) endTurns(t *thread, now int64) {
	if g := t.turn.holds; g != nil && g.holder == t {
		l.settle(g, now)
		l.endHold(t, g, noPython, now)
	} else if g := t.turn.awaits; g != nil {
		l.settle(g, now)
	}
	l.leaveLine(t, now)
	if t.turn.unplaced > 0 {
		tallyOf(l.gilHolds, t.likeliestPlace(cmp.Or(t.turn.worstAt, noPython))).add(tally{0, t.turn.unplaced, t.turn.worst})
	}
}

// occupancy measures the time for which at least one thread is in some state.
type occupancy struct {
	threads      int
	since, total int64
}

func (o *occupancy) enter(now int64) {
	if o.threads++; o.threads == 1 {
		o.since = max(o.since, now)
	}
}

func (o *occupancy) leave(now int64) {
	if o.threads--; o.threads == 0 && now > o.since {
		o.total, o.since = o.total+now-o.since, now
	}
}
