package schedule

import (
	"math"

	"libpythread/core"
)

// Never is the deadline of a wait without one.
const Never = math.MaxInt64

// Lengths of virtual time, in nanoseconds.
const (
	// These three let a loop that watches the clock come to an end. They are about what the same
	// work takes in an ordinary run, so computing trips no timeout that it would not trip there.
	stepTime   = 25
	readTime   = 250
	switchTime = 2000
	// Deadlines this close expire together, because real timers would not keep them in order.
	timerSlack = 250_000
)

// Now returns the nanoseconds since the run began.
func (s *Scheduler) Now() int64 { return int64(s.now.Load()) }

// Read is Now for the program, which never sees the same time twice. It takes no guard, so it is
// safe in a signal handler.
func (s *Scheduler) Read() int64 { return int64(s.add(readTime)) }

func (s *Scheduler) add(nanoseconds int64) uint64 {
	for {
		if now := s.now.Load(); s.now.CompareAndSwap(now, now+uint64(nanoseconds)) {
			return now + uint64(nanoseconds)
		}
	}
}

// hurryAfter is the stretch of steps after which Plan.Hurry skips.
const hurryAfter = 1 << 15

// tick accounts for one step.
func (s *Scheduler) tick(sheet *Sheet) {
	elapsed := int64(stepTime)
	if sheet.Plan.Hurry && sheet.Tally.Steps-s.skippedAt >= hurryAfter {
		s.skippedAt = sheet.Tally.Steps
		if deadline := s.nextDeadline(); deadline != Never {
			sheet.Tally.Hurries++
			elapsed = max(elapsed, deadline-s.Now())
		}
	}
	s.advance(elapsed)
}

// advance moves the clock, and ends the waits whose time has come.
func (s *Scheduler) advance(nanoseconds int64) {
	now := int64(s.add(nanoseconds))
	if now < s.earliest {
		return
	}
	if s.earliest = s.nextDeadline(); now < s.earliest {
		return
	}
	latest := now
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.state == waiting && t.deadline != Never && t.deadline-timerSlack <= now {
			latest = max(latest, t.deadline)
			s.endWait(t, core.TimedOut)
		}
	}
	s.add(latest - now)
}

func (s *Scheduler) nextDeadline() int64 {
	next := int64(Never)
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.state == waiting {
			next = min(next, t.deadline)
		}
	}
	return next
}

// Pass lets up to some nanoseconds go by, and stops at the first deadline. With Never, it skips to
// that deadline. It does nothing unless the run has been idle since a glance, and it reports false
// if the run is idle and has no deadline.
func (s *Scheduler) Pass(progress uint64, nanoseconds int64) (hopeful bool) {
	sheet := s.lock()
	hopeful = true
	if s.holder == 0 && s.progress == progress {
		deadline := s.nextDeadline()
		hopeful = deadline != Never
		if hopeful && nanoseconds == Never {
			sheet.Tally.Skips++
			s.skippedAt = sheet.Tally.Steps
		}
		if hopeful || nanoseconds != Never {
			s.advance(min(nanoseconds, max(deadline-s.Now(), 0)))
		}
	}
	next := s.endIdleness(sheet)
	s.unlock()
	wake(next)
	return hopeful
}
