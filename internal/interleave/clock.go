package interleave

import "time"

// The checker knows none of core's durations. It tells them apart by their size.
const (
	// A sleep of at most longestNap is a way to poll, and may count on its timer to end it.
	longestNap = int64(200 * time.Microsecond)
	// A deadline within longestPatience is core's own, and one beyond it the caller's.
	longestPatience = int64(10 * time.Second)
	// longSleep is what passes in a sleep that ends early, so that a restarted timeout shows.
	longSleep = int64(time.Minute)
	// LongTimeout, in microseconds, is the timeout to use in scenarios.
	LongTimeout = int64(time.Hour / time.Microsecond)

	// A loop that pauses and reads the clock finds at first that no time has passed, so it has one
	// look that can succeed. Then basePause passes, then twice as much each time, so it soon fails.
	basePause    = int64(64 * time.Microsecond)
	maxDoublings = 6
)

// poll follows a thread's polling since it last wrote or slept.
type poll struct {
	round, last round
	steady      bool // the last two rounds saw the same
	paused      bool // since the clock was last read
	readings    int  // of the clock, after a pause
}

// round is the loads between two pauses.
type round struct {
	looks int
	saw   uint64
}

func (p *poll) look(version uint64) { p.round = round{p.round.looks + 1, mix(p.round.saw, version)} }

// repeating reports whether the next load only repeats those of the last two rounds. A preemption
// there would show nothing new, so the length of a polling loop does not widen the search.
func (p *poll) repeating() bool { return p.steady && p.round.looks < p.last.looks }

// Pause stands for any way to idle between two polls: a pause instruction, a yield or a nap.
func Pause() {
	active.countStep()
	p := &active.current.poll
	p.steady, p.paused = p.round.looks > 0 && p.round == p.last, true
	p.round, p.last = round{}, p.round
}

// elapsed returns the time since the clock was last read.
func (p *poll) elapsed() int64 {
	if !p.paused {
		return 1
	}
	p.paused = false
	if p.readings++; p.readings == 1 {
		return 1
	}
	return basePause << min(p.readings-2, maxDoublings)
}

// Now returns the calling thread's time. In a timed [Call], the deadline may just have passed.
func Now() int64 {
	e, t := active, active.current
	e.countStep()
	t.clock += t.poll.elapsed()
	switch c := &t.call; {
	case c.timeout <= 0:
	case c.deadline == 0:
		c.deadline = t.clock + c.timeout
	case t.clock < c.deadline && !t.poll.steady:
		if t.absorb(0); e.chooseFault(2) == 1 {
			Logf("finds that its deadline has passed")
			t.clock = c.deadline + longestPatience
		}
	}
	return t.clock
}

// CatchUp moves the calling thread's time on to another thread's. Each has a clock of its own, which
// will not do for a primitive whose threads compare each other's times.
func CatchUp(time int64) { active.current.clock = max(active.current.clock, time) }

// Report says what befell a [Call].
type Report struct {
	Expired     bool // its time was up
	Interrupted bool // a signal ended an interruptible sleep
}

type call struct {
	Report
	timeout  int64 // nanoseconds
	deadline int64 // 0 until the call first reads the clock
}

// Call runs an operation of core that was given timeout, in microseconds, and then frees its locals.
func Call(timeout int64, operation func()) Report {
	t := active.current
	t.call, t.poll = call{timeout: timeout * int64(time.Microsecond)}, poll{}
	operation()
	active.freeLocals(t)
	c := t.call
	t.call = call{}
	c.Expired = timeout == 0 || c.deadline != 0 && t.clock >= c.deadline
	return c.Report
}

func (c *call) checkSleep(t *Thread, deadline int64, interruptible bool) {
	if c.Interrupted && interruptible {
		Failf("%s sleeps again after a signal", t.name)
	}
	if c.deadline != 0 && deadline != Never && deadline > max(c.deadline, t.clock)+longestPatience {
		Failf("%s has moved its deadline", t.name)
	}
}
