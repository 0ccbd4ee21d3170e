package schedule

import "libpythread/internal/futex"

// A thread goes astray when it blocks where the scheduler cannot see: in native code, or in a
// system call without a hook. The others go on without it, and it rejoins at its next step.

// Glance is the state of a run at one moment.
type Glance struct {
	// Progress is the same at two glances only if nothing happened between them.
	Progress uint64
	// Running is the number of the thread that has the turn and is awake, or 0.
	Running uint32
	Idle    bool
	// Endless is whether the run has exceeded a limit of its plan.
	Endless bool
	// Stopped is whether the tool has asked for the end.
	Stopped bool
}

// Glance returns the state of the run.
func (s *Scheduler) Glance() Glance {
	sheet := s.lock()
	glance := Glance{Progress: s.progress, Idle: s.holder == 0, Endless: s.endless(sheet)}
	glance.Stopped = sheet.Plan.Stop.Load() != 0
	if t := threadAt(s.holder); t != nil && t.state == running {
		glance.Running = t.number
	}
	s.unlock()
	return glance
}

// IsAstray reports whether a thread runs, or blocks, without the turn.
func (s *Scheduler) IsAstray(t *Thread) bool {
	s.lock()
	isAstray := t.state == astray
	s.unlock()
	return isAstray
}

// endless spares a run in which a thread may be spinning until a long sleep of another is over.
func (s *Scheduler) endless(sheet *Sheet) bool {
	plan, tally := &sheet.Plan, &sheet.Tally
	if plan.MaxSkips != 0 && tally.Skips > plan.MaxSkips {
		return true
	}
	if plan.MaxSteps == 0 || tally.Steps <= plan.MaxSteps {
		return false
	}
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.state == waiting && t.deadline != Never && tally.Steps-t.waitedSince > plan.MaxSteps/2 {
			return false
		}
	}
	return true
}

// Dismiss takes the turn from its holder, unless something has happened since a glance. The holder
// has been blocked since a time of [futex.Now].
func (s *Scheduler) Dismiss(progress uint64, since int64) {
	sheet := s.lock()
	if t := threadAt(s.holder); t != nil && t.state == running && s.progress == progress {
		s.giveUpTurn(sheet, t, AtWait)
		t.state, t.strayedAt, t.strayedAtReal = astray, s.Now(), since
		sheet.Tally.Strays++
	}
	next := s.endIdleness(sheet)
	s.unlock()
	wake(next)
}

// catchUp makes the clock show the real time that a thread spent astray.
func (s *Scheduler) catchUp(t *Thread) {
	s.advance(max(t.strayedAt+futex.Now()-t.strayedAtReal-s.Now(), 0))
}
