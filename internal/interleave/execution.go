package interleave

import (
	"fmt"
	"strings"
)

// maxSteps is far more than any scenario needs, unless a thread loops for ever.
const maxSteps = 20_000

// execution is one run of a scenario.
type execution struct {
	search *search
	left   Bounds
	depth  int // choices made so far
	steps  int
	racing bool // between the start and the end of [Race]
	// covered is set on reaching a state that the search has seen. The execution then runs to its
	// end with no more choices, which is cheaper than unwinding its threads.
	covered bool

	threads  []*Thread
	current  *Thread
	sleepers []*Thread // longest asleep first
	moves    []move
	memory

	failure string
	tracing bool
	trace   []string
}

// active is the execution under way.
var active *execution

func (e *execution) run(s *search, scenario func()) {
	*e = execution{
		search: s, left: s.bounds, tracing: e.tracing,
		threads: e.threads[:0], sleepers: e.sleepers[:0], moves: e.moves, memory: e.emptied(),
	}
	active = e
	for e.current = e.start("main", scenario); e.current != nil; {
		e.current.resume()
	}
	for _, t := range e.threads {
		t.unwindIfUnfinished()
	}
	if name, found := e.overwritten(); found && e.failure == "" {
		e.failure = "use after free: a plain write to " + name
	}
	e.restoreGlobals()
	active = nil
}

func (e *execution) exploring() bool { return e.racing && !e.covered }

// choose returns one of the options, and in some execution each of the others.
func (e *execution) choose(options int) int {
	if options == 1 || !e.exploring() {
		return 0
	}
	s := e.search
	if e.depth == len(s.path) {
		s.path = append(s.path, choice{options: options})
	}
	c := s.path[e.depth]
	if c.taken >= options || c.options != 0 && c.options != options {
		Failf("the schedule does not fit: the code changed, or it keeps state between executions")
	}
	e.depth++
	return c.taken
}

// chooseFault is choose among options of which all but the first cost a fault.
func (e *execution) chooseFault(options int) int {
	if e.left.Faults == 0 {
		return 0
	}
	taken := e.choose(options)
	if taken != 0 {
		e.left.Faults--
		e.current.absorb(uint64(taken))
	}
	return taken
}

// move is something that can happen next: a thread runs, perhaps because of an event.
type move struct {
	thread *Thread
	event  Event
	cost   Bounds
}

// point lets anything happen that can before the current thread's next step.
func (e *execution) point() { e.reschedule(Bounds{Preemptions: 1}) }

// block returns when the current thread, now in the given state, is runnable and chosen again.
func (e *execution) block(state threadState) {
	e.current.state = state
	e.reschedule(Bounds{})
}

func (e *execution) reschedule(switchCost Bounds) {
	e.countStep()
	t := e.current
	for t.state != runnable || e.exploring() {
		m := e.pick(t, switchCost)
		if m.thread == t && t.state == runnable && m.event == handledSignal {
			t.runHandler()
			continue
		}
		e.apply(m)
		if e.current != t {
			t.suspend()
		}
		return
	}
}

func (e *execution) countStep() {
	if e.steps++; e.steps > maxSteps {
		Failf("livelock: no end after %d steps", maxSteps)
	}
}

func (e *execution) pick(t *Thread, switchCost Bounds) move {
	moves := e.moves[:0]
	if t.state == runnable {
		moves = append(moves, move{thread: t})
	}
	if switchCost.Preemptions <= e.left.Preemptions {
		for _, other := range e.threads {
			if other != t && other.state == runnable {
				moves = append(moves, move{thread: other, cost: switchCost})
			}
		}
	}
	if len(moves) == 0 {
		moves = append(moves, e.whenIdle())
	}
	if e.exploring() {
		moves = e.appendEvents(moves, t)
	}
	e.moves = moves
	if len(moves) > 1 && e.exploring() && e.depth == len(e.search.path) {
		state := e.fingerprint()
		if t.state == runnable {
			state = mix(state, uint64(t.number))
		}
		e.covered = e.search.visit(state, e.left.Preemptions)
	}
	return moves[e.choose(len(moves))]
}

func (e *execution) appendEvents(moves []move, t *Thread) []move {
	if t.state == runnable && t.handler != nil {
		moves = append(moves, move{thread: t, event: handledSignal})
	}
	for _, sleeper := range e.sleepers {
		if m := (move{thread: sleeper, event: handledSignal}); sleeper.handler != nil && m != moves[0] {
			moves = append(moves, m)
		}
		if e.left.Faults == 0 {
			continue
		}
		for _, event := range [...]Event{SpuriousWake, EndOfPatience, Timeout, Signal} {
			if sleeper.feels(event) {
				moves = append(moves, move{sleeper, event, Bounds{Faults: 1}})
			}
		}
	}
	return moves
}

// whenIdle says what happens when no thread can run. It is never a timeout or the end of a
// thread's patience, so those cannot make up for a lost wake-up.
func (e *execution) whenIdle() move {
	for _, t := range e.sleepers {
		if t.napping() {
			return move{thread: t, event: EndOfPatience}
		}
	}
	for _, t := range e.threads {
		if t.state == settling {
			return move{thread: t}
		}
	}
	var names []string
	for _, t := range e.sleepers {
		if t.handler != nil {
			return move{thread: t, event: handledSignal}
		}
		names = append(names, t.name)
	}
	if len(names) > 0 {
		Failf("deadlock or lost wake-up: nothing will wake %s", strings.Join(names, " or "))
	}
	if main := e.threads[0]; main.state == joining {
		return move{thread: main}
	}
	return move{}
}

func (e *execution) apply(m move) {
	e.left.Preemptions -= m.cost.Preemptions
	e.left.Faults -= m.cost.Faults
	if e.tracing && m.cost.Preemptions > 0 {
		e.log("is preempted")
	}
	if e.current = m.thread; m.thread == nil {
		return
	}
	if m.event != noEvent {
		e.rouse(m.thread, m.event)
	}
	m.thread.state = runnable
}

// fingerprint names the present state by how it came about. A thread's history takes in, at each
// access, the history of the last write to that word. So two executions have the same fingerprint
// when they differ only in the order of steps that do not affect each other.
func (e *execution) fingerprint() (sum uint64) {
	for _, t := range e.threads {
		sum = mix(sum, t.history)
	}
	return sum
}

func mix(hash, value uint64) uint64 {
	hash = (hash ^ hash>>31) * 0xbf58476d1ce4e5b9
	hash = (hash ^ hash>>29 + value + 1) * 0x94d049bb133111eb
	return hash ^ hash>>32
}

// Failf ends the execution as a failure. It does not return.
func Failf(format string, arguments ...any) {
	active.fail(fmt.Sprintf(format, arguments...))
	panic(unwinding{})
}

func (e *execution) fail(message string) {
	if e.tracing {
		e.log("FAILS")
	}
	e.failure, e.current = message, nil
}
