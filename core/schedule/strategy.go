package schedule

import "math/bits"

// Strategy is a way to choose the next thread.
type Strategy uint8

// The strategies.
const (
	// Scripted follows Sheet.Script, and the usual rule everywhere else.
	Scripted Strategy = iota
	// PCT is probabilistic concurrency testing (Burckhardt et al., 2010). Threads get random
	// priorities, the highest that is ready runs, and at Changes steps, drawn evenly from all, the
	// running thread drops below the others. In a run of n threads and k steps, it finds a bug that
	// needs d orderings with a chance of at least 1/(n·k^(d-1)).
	PCT
	// Novel is PCT with its changes drawn towards a thread's first visits to each place, so that a
	// long loop does not hide the few lines around it.
	Novel
	// Random switches to any ready thread at about Changes steps, and at every wait.
	Random
)

const maxChanges = 8

// chooser is the state of a strategy.
type chooser struct {
	random uint64
	// changeAt holds the values of Tally.Choices at which PCT demotes the running thread.
	changeAt [maxChanges]uint64
	lowest   int64
	// unsettled is whether a ready thread may outrank the running one.
	unsettled bool
}

func (c *chooser) start(plan *Plan) {
	c.random = plan.Seed
	for i := range c.changeAt {
		if uint64(i) < plan.Changes {
			c.changeAt[i] = 1 + c.below(plan.Choices)
		}
	}
}

func (c *chooser) next() uint64 {
	c.random = mix(c.random)
	return c.random
}

// below returns a random number under a bound, or 0 if the bound is 0.
func (c *chooser) below(bound uint64) uint64 {
	number, _ := bits.Mul64(c.next(), bound)
	return number
}

func (c *chooser) firstPriority() int64 { return int64(c.next() >> 1) }

func (c *chooser) demote(t *Thread) {
	c.lowest--
	t.priority, t.charged, c.unsettled = c.lowest, 0, true
}

// charge keeps priorities fair. Without it, a thread that spins, or two that wake each other for
// ever, would starve the one that was to stop them.
func (c *chooser) charge(t *Thread, sliceOver bool) {
	if t.charged++; sliceOver || t.charged > 2*shortestSlice {
		c.demote(t)
	}
}

// FirstVisit is the novelty of a thread's first visit to a place.
const FirstVisit = 1 << 20

// noveltyOf weighs a thread's nth visit to a place as 1/n of the first.
func noveltyOf(visit uint32) uint64 {
	if visit == 0 {
		return 0
	}
	return uint64(FirstVisit / visit)
}

// chooseAtStep returns the thread to run, which may be the running one. Another is ready.
func (s *Scheduler) chooseAtStep(sheet *Sheet, at *Point, running, usual *Thread, gilYields bool) *Thread {
	c, plan := &s.chooser, &sheet.Plan
	if plan.OnlyGIL && !gilYields {
		return usual
	}
	sheet.Tally.Choices++
	sheet.Tally.Novelty += noveltyOf(at.Visit)
	switch plan.Strategy {
	case PCT:
		for i := range c.changeAt {
			if c.changeAt[i] == sheet.Tally.Choices {
				c.demote(running)
			}
		}
	case Novel:
		if c.below(plan.Novelty) < plan.Changes*noveltyOf(at.Visit) {
			c.demote(running)
		}
	case Random:
		if c.below(plan.Choices) < plan.Changes {
			return s.anyReady()
		}
		return usual
	default:
		return s.scripted(sheet, at, running, usual)
	}
	if !c.unsettled {
		return running
	}
	c.unsettled = false
	if rival := s.highestReady(); rival.priority > running.priority {
		return rival
	}
	return running
}

// chooseAtWait returns one of several ready threads, when none is running.
func (s *Scheduler) chooseAtWait(sheet *Sheet, usual *Thread) *Thread {
	switch sheet.Plan.Strategy {
	case PCT, Novel:
		return s.highestReady()
	case Random:
		return s.anyReady()
	default:
		return s.scripted(sheet, &s.left, nil, usual)
	}
}

func (s *Scheduler) highestReady() *Thread {
	var best *Thread
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.state == ready && (best == nil || t.priority > best.priority) {
			best = t
		}
	}
	return best
}

func (s *Scheduler) anyReady() *Thread {
	skip := s.chooser.below(uint64(s.readyCount))
	for t := threadAt(s.first); ; t = threadAt(t.next) {
		if t.state == ready {
			if skip == 0 {
				return t
			}
			skip--
		}
	}
}

// scripted ignores a switch to a thread that is not ready. The tool sees that it was not taken.
func (s *Scheduler) scripted(sheet *Sheet, at *Point, running, usual *Thread) *Thread {
	low, high := uint32(0), sheet.Plan.ScriptLength
	for low < high {
		if middle := (low + high) / 2; sheet.Script[middle%MaxSwitches].Before(at) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	found := &sheet.Script[low%MaxSwitches]
	if low == sheet.Plan.ScriptLength || at.Before(&found.Point) {
		return usual
	}
	if found.To == AnyOther {
		return s.longestReady()
	}
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.number == found.To && (t.state == ready || t == running) {
			return t
		}
	}
	return usual
}
