package schedule

import (
	"libpythread/core"
)

// Expect begins a wait for an object. The caller then tests whether it must wait at all, and calls
// [Scheduler.Wait] if so. A wake that comes in between, from a thread without the turn, is kept.
func (s *Scheduler) Expect(t *Thread, object uintptr) {
	s.lock()
	t.object, t.woken = object, false
	s.unlock()
}

// Wait gives up the turn until a wake or the deadline, and reports whether the run is now idle.
// The caller then calls [Scheduler.Await]. A deadline that has passed lets the others go first.
func (s *Scheduler) Wait(t *Thread, deadline int64) (idle bool) {
	sheet := s.lock()
	s.giveUpTurn(sheet, t, AtWait)
	t.state, t.deadline, t.waitedSince, t.gilYields = waiting, deadline, sheet.Tally.Steps, true
	if t.woken {
		s.endWait(t, core.OK)
	} else if deadline <= s.Now() {
		s.chooser.demote(t)
		s.endWait(t, core.TimedOut)
	} else {
		s.earliest = min(s.earliest, deadline)
	}
	t.successor = s.endIdleness(sheet)
	idle = s.holder == 0
	s.unlock()
	return idle
}

func (s *Scheduler) endWait(t *Thread, outcome core.Status) {
	t.object, t.outcome = 0, outcome
	s.makeReady(t)
}

// Wake ends every wait for an object. Any thread may call it, even one that was never added.
func (s *Scheduler) Wake(object uintptr) {
	sheet := s.lock()
	s.wakeWaiters(object)
	next := s.endIdleness(sheet)
	s.unlock()
	wake(next)
}

func (s *Scheduler) wakeWaiters(object uintptr) {
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.object == object {
			t.woken = true
			if t.state == waiting {
				s.endWait(t, core.OK)
			}
		}
	}
}

// Interrupt ends a thread's wait, if it is in one, as a signal does.
func (s *Scheduler) Interrupt(t *Thread) {
	sheet := s.lock()
	if t.state == waiting {
		s.endWait(t, core.Interrupted)
	}
	next := s.endIdleness(sheet)
	s.unlock()
	wake(next)
}
