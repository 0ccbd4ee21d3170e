//go:build linux

package waits

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"regexp"
	"slices"

	"golang.org/x/sys/unix"

	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/timeline"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

type process struct {
	number, pid uint32
	name        string
	parent      *process
	locks       *lockTable
	gils        map[uint64]*gil
	threads     map[uint32]*thread
	ended       int64
	// gone is whether it had ended by the last call of Reap.
	gone, hasForked bool
	// python is for samples. It is nil unless opened, and also if that failed.
	python *remote.Process
	opened bool
	// sampledIn has the last sample of any thread, by the thread's target.
	sampledIn map[string]*place.Place
}

type thread struct {
	process *process
	tid     uint32
	// name is the kernel's, and pythonName the one that the program chose.
	name, pythonName string
	// routine is the outermost function of the best code seen, and target that of any but threading's.
	routine, target string
	// gone is whether it had ended by the last call of Reap.
	gone bool
	// lastSeen is the latest time at which it is known to have existed.
	lastSeen int64

	wait lockWait
	// holds is kept for the trace alone, the latest last.
	holds []span
	// bounded is whether the acquire that comes next could have given up.
	bounded bool
	turn    turn
	nest    order.Thread

	lane     *timeline.Lane
	activity activity
}

// activity is what a thread has been doing since some time, or since 0 if that is not known.
type activity struct {
	state timeline.State
	since int64
	at    *place.Place
}

func (t *thread) String() string {
	name := t.name
	if t.pythonName != "" || numbered.MatchString(name) {
		name = t.pythonName
	}
	return place.Thread(t.process.pid, t.tid, name, t.process.name, t.routine)
}

// numbered matches the names that threading makes up, and from 3.14 gives to the kernel too.
var numbered = regexp.MustCompile(`^(Thread|Dummy)-\d`)

func (t *thread) rename(name string) {
	if !numbered.MatchString(name) {
		t.pythonName = name
	}
}

// Role is the function that the thread was started with.
func (t *thread) Role() string {
	if t.tid == t.process.pid {
		return "main"
	}
	return cmp.Or(t.target, place.Printable(t.process.name))
}

func (t *thread) learnRoutine(at *place.Place) {
	if t.routine != "" {
		return
	}
	t.routine = at.Routine()
	for _, frame := range slices.Backward(at.All) {
		if frame.Origin < place.Plumbing {
			t.target = frame.Function
			return
		}
	}
}

func (l *Ledger) thread(actor record.Actor) *thread {
	// Under a GIL, a thread's events come in long runs.
	if t := l.latest; t == nil || t.tid != actor.TID || t.process.number != actor.Process {
		l.latest = l.findThread(actor)
	}
	l.latest.process.gone, l.latest.gone = false, false
	return l.latest
}

func (l *Ledger) findThread(actor record.Actor) *thread {
	p := l.processes[actor.Process]
	if p == nil {
		p = &process{
			number: actor.Process, pid: actor.PID,
			locks: newLockTable(), gils: map[uint64]*gil{}, threads: map[uint32]*thread{},
			sampledIn: map[string]*place.Place{},
		}
		l.processes[actor.Process] = p
	}
	t := p.threads[actor.TID]
	if t == nil {
		t = &thread{process: p, tid: actor.TID}
		t.nest = order.Thread{Name: t, Main: t.tid == p.pid}
		if l.Timeline != nil {
			t.lane = l.Timeline.NewLane(t)
		}
		p.threads[actor.TID] = t
	}
	return t
}

func (l *Ledger) startProcess(p *process, e *record.Event) {
	if p.parent = l.processes[uint32(e.Object)]; p.parent != nil {
		p.parent.hasForked = true
	}
	if earlier := l.byPID[e.PID]; earlier != nil && earlier.ended == 0 {
		earlier.ended = e.Time // by an exec
	}
	l.byPID[e.PID] = p
}

func (l *Ledger) startThread(t *thread, e *record.Event) {
	if t.name != "" {
		// The kernel has given an ended thread's number to this one.
		l.endThread(t, t.lastSeen)
		t = l.thread(e.Actor)
	}
	text := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(e.Time)), e.Object)
	text, _, _ = bytes.Cut(text, []byte{0})
	t.name = string(text)
	t.process.name = cmp.Or(t.process.name, t.name)
}

// sight notes that the thread exists. Until it shows that it waits, it counts as running.
func (t *thread) sight(now int64) {
	if t.lastSeen == 0 {
		t.activity = activity{timeline.Running, now, nil}
	}
	t.lastSeen = max(t.lastSeen, now)
}

// enter ends the thread's activity, and starts the next.
func (l *Ledger) enter(t *thread, state timeline.State, at *place.Place, now int64) {
	if was := t.activity; t.lane != nil && was.since != 0 && now > was.since {
		l.Timeline.Add(t.lane, was.state, was.at, was.since, now)
	}
	t.activity = activity{state, now, at}
}

// NoticeEnds looks for processes that have ended, so that their last waits end with them.
func (l *Ledger) NoticeEnds(now int64) {
	for pid, p := range l.byPID {
		if unix.Kill(int(pid), 0) == unix.ESRCH {
			p.ended = now
			delete(l.byPID, pid)
		}
	}
}

// Reap lets go of the threads and processes that had ended by its last call, and have had no
// event since. The caller drains the record in between, so that none is still to come.
func (l *Ledger) Reap(now int64) {
	for _, p := range l.processes {
		if p.gone {
			l.endProcess(p)
			continue
		}
		p.gone = p.ended != 0
		for _, t := range p.threads {
			if t.gone {
				l.endThread(t, t.lastSeen)
			} else if t.wait.lock == nil && t.turn.awaits == nil {
				if t.gone = unix.Tgkill(int(p.pid), int(t.tid), 0) == unix.ESRCH; !t.gone {
					t.sight(now)
				}
			}
		}
	}
}

func (l *Ledger) endProcess(p *process) {
	for _, t := range p.threads {
		l.endThread(t, p.ended)
	}
	for _, object := range p.locks.all {
		l.destroy(object)
	}
	if p.python != nil {
		p.python.Close()
		p.python = nil
	}
	delete(l.processes, p.number)
	// A lane keeps its process for the name, and a child for the locks that it inherits.
	if p.threads, p.gils = nil, nil; !p.hasForked {
		p.locks = nil
	}
}

// seemsEnded is for a thread whose last event has come. No event marks the end of a thread.
func (t *thread) seemsEnded() bool {
	if t.turn.at != nil {
		return t.activity.state == timeline.Outside && t.turn.at == noPython
	}
	return t.activity.state == timeline.Running && t.tid != t.process.pid
}

func (l *Ledger) endThread(t *thread, now int64) {
	if l.lossy {
		l.forgetSpans(t)
	}
	if t.seemsEnded() {
		now = min(now, t.lastSeen)
	}
	if t.wait.since != 0 && !t.wait.lock.signal {
		t.wait.lock.row.unfinished += t.wait.slept + max(now-t.wait.since, 0)
	}
	l.endWait(t, now)
	l.endTurns(t, now)
	l.enter(t, timeline.Outside, nil, now)
	if l.Trace != nil {
		l.Trace.endThread(t, now)
	}
	delete(t.process.threads, t.tid)
	l.latest = nil
}
