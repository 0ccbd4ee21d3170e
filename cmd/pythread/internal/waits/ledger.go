//go:build linux

// Package waits replays the record's events into waits and holds, and writes the reports on them.
package waits

import (
	"sync/atomic"

	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/cmd/pythread/internal/timeline"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// Readers are what a ledger feeds besides its own totals. Any may be nil.
type Readers struct {
	Trace    *Trace
	Timeline *timeline.Timeline
	Orders   *order.Graph
}

// Ledger is the state of the program's threads and locks as of the last event.
type Ledger struct {
	Readers
	memory *shared.Memory
	places *place.Finder
	// sampled has one place for each stack that a sample has found.
	sampled   map[string]*place.Place
	processes map[uint32]*process
	byPID     map[uint32]*process
	// latest is the thread of the last event, or nil.
	latest *thread
	// started and ended are the ends of the run.
	started, ended int64
	// lossy is whether an event has been dropped.
	lossy bool
	// seen and unseen have the kinds of object that some process did, and could not, report on.
	seen, unseen [1 << 8]bool
	totals
}

// NewLedger returns an empty ledger for a run that starts at the given time.
func NewLedger(memory *shared.Memory, places *place.Finder, started int64, readers Readers) *Ledger {
	return &Ledger{
		Readers: readers, memory: memory, places: places, sampled: map[string]*place.Place{}, started: started,
		processes: map[uint32]*process{}, byPID: map[uint32]*process{}, totals: newTotals(),
	}
}

// Add takes the next event.
func (l *Ledger) Add(e *record.Event) {
	t := l.thread(e.Actor)
	l.noticeLoss()
	if e.AfterGap {
		l.forgetSpans(t)
	}
	if e.Step != record.ThreadNamed && e.Time != 0 {
		t.sight(e.Time)
	}
	switch {
	case e.Step == record.ProcessStarted:
		l.startProcess(t.process, e)
	case e.Step == record.ThreadNamed:
		l.startThread(t, e)
	case e.Step == record.ThreadRenamed:
		t.rename(l.memory.ThreadName(e.Object))
	case observe.Step(e.Step) == observe.Unseen:
		l.unseen[e.Kind] = true
	case observe.Kind(e.Kind) == observe.GIL:
		l.seen[e.Kind] = true
		l.stepGIL(t, e)
	default:
		l.seen[e.Kind] = true
		l.stepLock(t, e)
	}
}

func (l *Ledger) noticeLoss() { l.lossy = atomic.LoadUint64(&l.memory.DroppedEvents) > 0 }

// forgetSpans leaves out what the thread was in the middle of, whose end may have been dropped.
func (l *Ledger) forgetSpans(t *thread) {
	t.wait, t.holds, t.activity = lockWait{}, nil, activity{}
	l.leaveLine(t, t.turn.since)
	if gil := t.turn.holds; gil != nil && gil.holder == t {
		gil.hold = hold{}
	}
}

// Finish ends what was going on when the program ended. If events were dropped, any of that may
// have ended long before, so it is left out.
func (l *Ledger) Finish(now int64) {
	l.ended = now
	l.noticeLoss()
	for _, p := range l.processes {
		if p.ended == 0 {
			p.ended = now
		}
		l.endProcess(p)
	}
}
