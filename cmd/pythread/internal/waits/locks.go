//go:build linux

package waits

import (
	"slices"

	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/timeline"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// lock is any object that a thread can wait for, but for a GIL.
type lock struct {
	row *row
	// made is where it was made or else first used, and maker by whom it was made, or nil.
	made   *place.Place
	maker  *order.Thread
	holder *thread
	heldAt *place.Place
	// signal is whether the object wakes threads instead of excluding them, so that to wait for
	// it is to be idle. A Python lock is one if threading made it so or its holder waited for it.
	signal bool
	// node is its place in the graph of orders, if there is a graph and the lock can be held.
	node *order.Lock
}

// parked stands for every address in the parking lot. Nothing tells of the end of one, so none is kept.
var parked = &lock{row: &row{name: "(interpreter)"}, signal: true}

// span is a wait or a hold that has not ended. Without a lock there is none.
type span struct {
	lock  *lock
	since int64
	at    *place.Place
}

// lockWait is all the sleeps of one acquire. Between two of them, since is 0.
type lockWait struct {
	span
	// slept is the length of the sleeps that have ended.
	slept int64
	// behind is where the lock's holder had taken it when the wait began, or nil.
	behind *place.Place
}

func isSignal(kind observe.Kind) bool { return !kind.HasHolder() && kind != observe.ReadLock }

func (l *Ledger) stepLock(t *thread, e *record.Event) {
	switch observe.Step(e.Step) {
	case observe.Created:
		l.create(t, e)
	case observe.Destroyed:
		object := t.process.locks.find(e.Object)
		if object != nil && object.holder != nil && object.node != nil {
			object.node.Signal = true // a mutex is released before it is thrown away
		}
		l.destroy(object)
		t.process.locks.set(e.Object, nil)
	case observe.Bounded:
		t.bounded = true
	case observe.Waiting, observe.WaitingTimed:
		l.startSleep(t, l.lock(t.process, e), e)
	case observe.GaveUp:
		l.endWait(t, e.Time)
	case observe.Acquired:
		l.endWait(t, e.Time)
		l.acquire(t, l.lock(t.process, e), e)
		t.bounded = false
	case observe.Releasing:
		l.release(t, l.lock(t.process, e), e)
	}
}

func (l *Ledger) create(t *thread, e *record.Event) {
	l.destroy(t.process.locks.find(e.Object))
	made := l.places.Find(e.Stack)
	t.process.locks.set(e.Object, &lock{
		row: l.rowMadeAt(made), made: made, maker: &t.nest, signal: made.MakesSignal || isSignal(observe.Kind(e.Kind)),
	})
}

// lock finds an event's object. One that this process did not make came through a fork, or is static.
func (l *Ledger) lock(p *process, e *record.Event) *lock {
	if observe.Kind(e.Kind) == observe.Parked {
		return parked
	}
	found := p.locks.find(e.Object)
	if found != nil {
		return found
	}
	// A parent's number is lower than its child's, so this ends.
	for ancestor := p.parent; ancestor != nil && found == nil; ancestor = ancestor.parent {
		if inherited := ancestor.locks.find(e.Object); inherited != nil {
			found = &lock{row: inherited.row, made: inherited.made, signal: inherited.signal}
		}
	}
	if found == nil {
		at := l.places.Find(e.Stack)
		found = &lock{row: l.rowFirstUsedAt(at), made: at, signal: isSignal(observe.Kind(e.Kind))}
	}
	p.locks.set(e.Object, found)
	return found
}

func (l *Ledger) startSleep(t *thread, object *lock, e *record.Event) {
	l.endSleep(t, e.Time)
	if t.wait.lock != object {
		l.endWait(t, e.Time)
		t.wait = lockWait{span: span{lock: object, at: l.places.Find(e.Stack)}}
		if observe.Kind(e.Kind) == observe.Parked {
			t.wait.at = l.pythonPlace(e.Stack)
		}
		t.learnRoutine(t.wait.at)
		if object.holder != nil {
			t.wait.behind = object.heldAt
		}
	}
	t.wait.since = e.Time
	object.signal = object.signal || object.holder == t
	state := timeline.WaitsForLock
	if object.signal {
		state = timeline.Idle
	}
	// The moment between letting go of the GIL and falling asleep is not worth a segment.
	if t.activity.state == timeline.Outside && t.activity.at == t.wait.at && e.Time-t.activity.since < brief {
		t.activity.state = state
	} else {
		l.enter(t, state, t.wait.at, e.Time)
	}
	if observe.Step(e.Step) == observe.Waiting {
		l.orderWait(t, object, observe.Kind(e.Kind), t.wait.at)
	}
}

// endSleep is also for a thread that asks for the GIL, so that no time counts twice.
func (l *Ledger) endSleep(t *thread, now int64) {
	if t.wait.since == 0 {
		return
	}
	t.wait.slept += max(now-t.wait.since, 0)
	if l.Trace != nil {
		l.Trace.endSleep(t, now)
	}
	t.wait.since = 0
	l.enter(t, timeline.Running, nil, now)
}

func (l *Ledger) endWait(t *thread, now int64) {
	if t.wait.lock != nil {
		l.endSleep(t, now)
		l.countWait(&t.wait)
		t.wait = lockWait{}
	}
}

func (l *Ledger) acquire(t *thread, object *lock, e *record.Event) {
	at := l.places.Find(e.Stack)
	t.learnRoutine(at)
	l.orderAcquire(t, object, observe.Kind(e.Kind), at)
	if object.signal {
		return
	}
	object.row.acquisitions++
	if observe.Kind(e.Kind).HasHolder() {
		object.holder, object.heldAt = t, at
	}
	if l.Trace != nil && !at.InInterpreter() {
		t.holds = append(t.holds, span{object, e.Time, at})
	}
}

func (l *Ledger) release(t *thread, object *lock, e *record.Event) {
	if object.node != nil {
		t.nest.Releases(object.node)
	}
	if object.holder != nil {
		t, object.holder = object.holder, nil
	}
	if l.Trace != nil {
		l.Trace.endHold(t, object, e.Time)
	}
}

// destroy takes nil too.
func (l *Ledger) destroy(object *lock) {
	if object == nil {
		return
	}
	if t := object.holder; t != nil {
		t.holds = slices.DeleteFunc(t.holds, func(hold span) bool { return hold.lock == object })
	}
	if object.node != nil {
		l.Orders.Destroy(object.node)
	}
}
