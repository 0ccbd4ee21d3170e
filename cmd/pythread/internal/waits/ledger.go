//go:build linux

// Package waits replays the record's events into waits and holds, and writes the reports on them.
package waits

import (
	"bytes"
	"encoding/binary"
	"maps"
	"syscall"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// Ledger is the state of the program's threads and locks as of the last event.
type Ledger struct {
	places    *place.Finder
	trace     *Trace
	processes map[uint32]*process
	byPID     map[uint32]*process
	totals
}

type process struct {
	pid     uint32
	name    string
	parent  *process
	locks   map[uint64]*lock
	threads map[uint32]*thread
	ended   int64
}

// lock is any object that a thread can wait for.
type lock struct {
	row    *row
	holder *thread
	// signal is whether the object wakes threads instead of excluding them, so that to wait for
	// it is to be idle. A Python lock is one if threading made it so or its holder waited for it.
	signal bool
}

type thread struct {
	process *process
	tid     uint32
	name    string
	routine string
	wait    span
	// holds is kept for the trace alone, the latest last.
	holds []span
}

// span is a wait or a hold that has not ended. Without a lock there is none.
type span struct {
	lock  *lock
	since int64
	at    *place.Place
}

// NewLedger returns an empty ledger, which also feeds the trace unless that is nil.
func NewLedger(places *place.Finder, trace *Trace) *Ledger {
	return &Ledger{
		places: places, trace: trace, processes: map[uint32]*process{}, byPID: map[uint32]*process{},
		totals: newTotals(),
	}
}

// Add takes the next event.
func (l *Ledger) Add(e *record.Event) {
	t := l.thread(e.Actor)
	if e.AfterGap {
		// Their ends may be what was dropped.
		t.wait, t.holds = span{}, nil
	}
	switch e.Step {
	case record.ProcessStarted:
		t.process.parent = l.processes[uint32(e.Object)]
		if earlier := l.byPID[e.PID]; earlier != nil && earlier.ended == 0 {
			earlier.ended = e.Time // by an exec
		}
		l.byPID[e.PID] = t.process
	case record.ThreadNamed:
		l.name(t, e)
	case uint8(observe.Created):
		made := l.places.Find(e.Stack)
		t.process.locks[e.Object] = &lock{
			row: l.row(made, ""), signal: made.MakesSignal || isSignal(observe.Kind(e.Kind)),
		}
	case uint8(observe.Destroyed):
		delete(t.process.locks, e.Object)
	case uint8(observe.Bounded), uint8(observe.Unseen):
	default:
		l.operate(t, l.lock(t.process, e), e)
	}
}

func isSignal(kind observe.Kind) bool { return !kind.HasHolder() && kind != observe.ReadLock }

func (l *Ledger) operate(t *thread, object *lock, e *record.Event) {
	kind := observe.Kind(e.Kind)
	switch observe.Step(e.Step) {
	case observe.Waiting, observe.WaitingTimed:
		object.signal = object.signal || object.holder == t
		t.wait = span{object, e.Time, l.places.Find(e.Stack)}
		t.learnRoutine(t.wait.at)
	case observe.GaveUp:
		l.endWait(t, e.Time)
	case observe.Acquired:
		l.endWait(t, e.Time)
		if object.signal {
			return
		}
		object.row.acquisitions++
		if kind.HasHolder() {
			object.holder = t
		}
		if l.trace == nil {
			return
		}
		if at := l.places.Find(e.Stack); !at.InInterpreter() {
			t.learnRoutine(at)
			t.holds = append(t.holds, span{object, e.Time, at})
		}
	case observe.Releasing:
		if object.holder != nil {
			t, object.holder = object.holder, nil
		}
		if l.trace != nil {
			l.trace.endHold(t, object, e.Time)
		}
	}
}

func (t *thread) learnRoutine(at *place.Place) {
	if t.routine == "" {
		t.routine = at.Routine()
	}
}

func (l *Ledger) endWait(t *thread, now int64) {
	if t.wait.lock == nil {
		return
	}
	l.count(t.wait, max(now-t.wait.since, 0))
	if l.trace != nil {
		l.trace.endWait(t, now)
	}
	t.wait = span{}
}

func (l *Ledger) thread(actor record.Actor) *thread {
	p := l.processes[actor.Process]
	if p == nil {
		p = &process{pid: actor.PID, locks: map[uint64]*lock{}, threads: map[uint32]*thread{}}
		l.processes[actor.Process] = p
	}
	t := p.threads[actor.TID]
	if t == nil {
		t = &thread{process: p, tid: actor.TID}
		p.threads[actor.TID] = t
	}
	return t
}

func (l *Ledger) name(t *thread, e *record.Event) {
	text := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(e.Time)), e.Object)
	text, _, _ = bytes.Cut(text, []byte{0})
	// The kernel may have given an ended thread's number to this one.
	*t = thread{process: t.process, tid: t.tid, name: string(text)}
	if t.process.name == "" {
		t.process.name = t.name
	}
}

// lock finds an event's object. One that this process did not make came through a fork, or is static.
func (l *Ledger) lock(p *process, e *record.Event) *lock {
	found := p.locks[e.Object]
	if found != nil {
		return found
	}
	// A parent's number is lower than its child's, so this ends.
	for ancestor := p.parent; ancestor != nil && found == nil; ancestor = ancestor.parent {
		if inherited := ancestor.locks[e.Object]; inherited != nil {
			found = &lock{row: inherited.row, signal: inherited.signal}
		}
	}
	if found == nil {
		found = &lock{row: l.row(l.places.Find(e.Stack), "first used at "), signal: isSignal(observe.Kind(e.Kind))}
	}
	p.locks[e.Object] = found
	return found
}

// NoticeEnds looks for processes that have ended, so that their last waits end with them.
func (l *Ledger) NoticeEnds(now int64) {
	maps.DeleteFunc(l.byPID, func(pid uint32, p *process) bool {
		if syscall.Kill(int(pid), 0) == syscall.ESRCH {
			p.ended = now
		}
		return p.ended != 0
	})
}

// Finish ends what was going on when the program ended. If events were dropped, any of that may
// have ended long before, so it is left out.
func (l *Ledger) Finish(now int64, complete bool) {
	for _, p := range l.processes {
		if p.ended == 0 {
			p.ended = now
		}
		for _, t := range p.threads {
			if !complete {
				t.wait, t.holds = span{}, nil
			}
			l.endWait(t, p.ended)
			if l.trace != nil {
				l.trace.endThread(t)
			}
		}
	}
}
