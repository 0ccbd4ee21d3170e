package interleave

import "slices"

// Start makes a thread. It first runs when the caller is preempted or blocks.
func Start(name string, body func()) *Thread {
	parent := active.current
	t := active.start(name, body)
	parent.absorb(uint64(t.number))
	t.absorb(parent.history)
	return t
}

// Race runs the started threads to their ends, in every way that the bounds allow. Before and
// after it there are no choices, so a scenario can set a deep state up at no cost to the search.
func Race() {
	Logf("starts the race")
	active.racing = true
	active.block(joining)
	active.racing = false
}

// Settle returns when no other thread can run.
func Settle() {
	e := active
	e.current.absorb(uint64(settling))
	e.block(settling)
	e.current.absorb(e.fingerprint())
}

// Step is a place at which the thread can be preempted. Without one in a critical section, no
// other thread could ever be seen inside it.
func Step() {
	t := active.current
	active.point()
	t.absorb(uint64(runnable))
}

// Yield lets other threads run without that counting as a preemption. It stands for long work.
func Yield() {
	t := active.current
	t.absorb(uint64(runnable))
	active.reschedule(Bounds{})
	t.absorb(uint64(runnable))
}

// Either returns false in some executions and true in the others.
func Either() bool {
	taken := active.choose(2)
	active.current.absorb(uint64(taken))
	return taken == 1
}

// Suffer ends the thread's sleep by the event, at no cost, if it is in a sleep that the event ends.
func (t *Thread) Suffer(event Event) {
	e := active
	e.current.absorb(e.fingerprint())
	if t.state == asleep && t.feels(event) {
		t.absorb(e.current.history)
		e.rouse(t, event)
	}
}

// Finished reports whether the thread has ended.
func (t *Thread) Finished() bool {
	active.current.absorb(t.history)
	return t.state == finished
}

// OnSignal has the thread run handler exactly once: before any one of its steps, in any one of its
// sleeps, or at its end. That costs no fault.
func (t *Thread) OnSignal(handler func()) { t.handler = handler }

// Fork goes on as the child of a fork: every other started thread vanishes where it stands.
func Fork() {
	e := active
	Yield()
	Logf("forks")
	e.current.absorb(e.fingerprint())
	for _, t := range e.threads[1:] {
		if t != e.current {
			t.state = finished
			e.freeLocals(t)
		}
	}
	e.sleepers = slices.Delete(e.sleepers, 0, len(e.sleepers))
}
