//go:build linux

package deadlock

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/procfs"
)

const (
	// confirmed is how long a finding must stay the same. The program is read while it runs, and a
	// picture pieced together from two moments does not last.
	confirmed = 700 * time.Millisecond
	// confirmedBesideOthers is for a finding without proof while other threads run. One of them may
	// be about to cancel a future.
	confirmedBesideOthers = 5 * time.Second
)

// alarm is a finding to report if some threads stay as they are for long enough.
type alarm struct {
	finding    *finding
	start      *thread
	motionless []*thread
	patience   time.Duration
}

// alarms returns the proofs if there are any, and else what is stuck without one.
func (s *scene) alarms() []alarm {
	var proven, unproven []alarm
	for _, p := range s.processes {
		for _, f := range withoutRepeats(strongestFirst(p.deadEnds())) {
			switch {
			case f.proven && f.alone:
				proven = append(proven, alarm{f, p.main(), f.threads, confirmed})
			case f.proven:
				proven = append(proven, alarm{f, p.main(), p.threads, confirmed})
			case f.alone && p.standsStill():
				unproven = append(unproven, alarm{f, p.main(), p.threads, confirmed})
			case f.alone:
				unproven = append(unproven, alarm{f, p.main(), f.threads, confirmedBesideOthers})
			}
		}
	}
	switch {
	case len(proven) > 0:
		return proven
	case s.standsStill():
		start := s.processes[0].main()
		if f := s.findings(start)[0]; !f.vague || !f.mayAwaitSignal() {
			return []alarm{{f, start, slices.Collect(s.threads), confirmed}}
		}
		return nil
	}
	for _, p := range s.processes {
		if len(unproven) > 0 || !p.standsStill() {
			continue
		}
		// While the rest of the command runs, a process may be meant to wait until it is killed.
		if f := s.findings(p.main())[0]; !f.vague && f.threads[0].process == p && !p.handlesSignals() {
			unproven = append(unproven, alarm{f, p.main(), p.threads, confirmed})
		}
	}
	return unproven
}

// mayAwaitSignal reports whether the program has a handler, and waits in a way that one often ends.
func (f *finding) mayAwaitSignal() bool {
	beyondHandlers := []string{kindFuture, kindBarrier, kindQueuePut, kindQueueJoin, kindWrite, kindImport}
	return !slices.Contains(beyondHandlers, f.threads[0].wait.kind) &&
		slices.ContainsFunc(f.threads, func(t *thread) bool { return t.process.handlesSignals() })
}

func (s *scene) describeAlarm(a alarm) *hang.Report {
	findings := slices.DeleteFunc(s.findings(a.start), func(f *finding) bool { return f.summary == a.finding.summary || f.vague })
	if a.finding.proven {
		return s.describe(hang.Deadlock, slices.Insert(findings, 0, a.finding))
	}
	var names []string
	for _, signal := range procfs.Handled(a.finding.threads[0].process.pid) {
		names = append(names, unix.SignalName(signal))
	}
	if len(names) > 0 {
		s.caveats = append(s.caveats, "the program handles "+strings.Join(names, ", ")+", and a handler might yet end this")
	}
	return s.describe(hang.Stuck, slices.Insert(findings, 0, a.finding))
}
