//go:build linux

package explore

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"libpythread/core/schedule"
)

// shrinker looks for the simplest schedule with the same symptom as a failed run.
type shrinker struct {
	search *search
	best   *Run
	// plan is that of the failed run, as a script.
	plan     schedule.Plan
	runsLeft int
	deadline time.Time
}

var errSpent = errors.New("the budget for shrinking is spent")

func newShrinker(s *search, failed *Run) *shrinker {
	const runs, shortest, longest = 600, 5 * time.Second, 30 * time.Second
	budget := min(runs/3*max(s.slowest, failed.Took), longest)
	if s.Time != 0 {
		budget = min(budget, s.Time-time.Since(s.began))
	}
	plan := failed.Plan
	plan.Strategy, plan.OnlyGIL, plan.Hurry = schedule.Scripted, false, false
	plan.MaxSteps, plan.MaxSkips = s.base.MaxSteps, s.base.MaxSkips
	plan.Stop.Store(0)
	return &shrinker{s, failed, plan, runs, time.Now().Add(max(budget, shortest))}
}

// confirm reports whether the schedule brings the failure back.
func (s *shrinker) confirm() (bool, error) {
	for range 3 {
		run, err := s.search.server.run(s.plan, s.best.script(), s.search.timeout())
		if err != nil {
			return false, err
		}
		if run.failsWith(s.best.Failure.Symptom) {
			s.best = run
			return true, nil
		}
	}
	return false, nil
}

func (s *shrinker) shrink() error {
	for _, pass := range []func() error{s.dropSwitches, s.mergeSwitches, s.moveToYields, s.trySingleSwitches, s.searchAfresh} {
		if err := pass(); errors.Is(err, errSpent) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// isSimpler prefers a failure that any build can have to one with fewer switches.
func isSimpler(a, b *Run) bool {
	return cmp.Or(
		cmp.Compare(min(a.freeThreadedSwitches(), 1), min(b.freeThreadedSwitches(), 1)),
		cmp.Compare(len(a.Switches), len(b.Switches)),
		cmp.Compare(a.freeThreadedSwitches(), b.freeThreadedSwitches()),
	) < 0
}

func (s *shrinker) isSimplest() bool {
	return len(s.best.Switches) <= 1 && s.best.freeThreadedSwitches() == 0
}

func (s *shrinker) run(plan schedule.Plan, script []Switch) (*Run, error) {
	if s.runsLeft--; s.runsLeft < 0 || time.Now().After(s.deadline) {
		return nil, errSpent
	}
	s.search.Failed = s.best
	s.search.Progress(&s.search.Result)
	return s.search.server.run(plan, script, s.search.timeout())
}

// improves tries a script, and keeps the run if that is simpler than the best.
func (s *shrinker) improves(script []Switch) (bool, error) {
	run, err := s.run(s.plan, script)
	if err != nil || !run.failsWith(s.best.Failure.Symptom) || !isSimpler(run, s.best) {
		return false, err
	}
	s.best = run
	return true, nil
}

// dropSwitches is delta debugging: it leaves out ever smaller stretches, the latest first.
func (s *shrinker) dropSwitches() error {
	for size := len(s.best.Switches); size > 0; {
		improved := false
		for end := len(s.best.Switches); end > 0; end = min(end-size, len(s.best.Switches)) {
			better, err := s.improves(slices.Delete(s.best.script(), max(end-size, 0), end))
			if err != nil {
				return err
			}
			improved = improved || better
		}
		if size > 1 || !improved {
			size /= 2
		}
	}
	return nil
}

// mergeSwitches replaces two switches in a row by one, which goes straight to where the second led.
func (s *shrinker) mergeSwitches() error {
	for i := len(s.best.Switches) - 1; i > 0; i = min(i, len(s.best.Switches)) - 1 {
		script := s.best.script()
		script[i-1].To = script[i].To
		if _, err := s.improves(slices.Delete(script, i, i+1)); err != nil {
			return err
		}
	}
	return nil
}

// moveToYields moves each switch that needs free threading to a step nearby that does not.
func (s *shrinker) moveToYields() error {
	for i := 0; i < len(s.best.Switches); i++ {
		if !s.best.Switches[i].NeedsFreeThreading {
			continue
		}
		for _, point := range s.best.yieldsAround(s.best.Switches[i]) {
			script := s.best.script()
			script[i].Point = point
			if better, err := s.improves(script); err != nil {
				return err
			} else if better {
				break
			}
		}
	}
	return nil
}

// yieldsAround returns the thread's nearest steps on either side at which any build can switch.
func (r *Run) yieldsAround(taken Taken) (points []Point) {
	for _, direction := range []int{-1, 1} {
		for i := taken.Step + direction; 0 <= i && i < len(r.Steps); i += direction {
			if step := r.Steps[i]; step.Thread == taken.Thread && step.GILYields && step.Kind <= schedule.AtLock {
				points = append(points, step.Point)
				break
			}
		}
	}
	return points
}

// trySingleSwitches tries one preemption of the usual run, at each line where the best has one.
func (s *shrinker) trySingleSwitches() error {
	if len(s.best.Switches) <= 1 {
		return nil
	}
	suspects := map[Line]bool{}
	for _, taken := range s.best.Switches {
		suspects[taken.Place.Line] = true
	}
	usual, err := s.run(s.plan, nil)
	if err != nil {
		return err
	}
	const mostVisits, mostTries = 2, 100
	tries := 0
	for _, step := range usual.Steps {
		if !step.Contested || step.Kind > schedule.AtLock || step.Visit > mostVisits || !suspects[step.Place.Line] {
			continue
		}
		if _, err := s.improves([]Switch{{step.Point, schedule.AnyOther}}); err != nil {
			return err
		}
		if tries++; tries == mostTries || s.isSimplest() {
			break
		}
	}
	return nil
}

// searchAfresh looks for the failure among schedules with few changes, since a schedule from which
// no one switch can be dropped need not be the shortest.
func (s *shrinker) searchAfresh() error {
	const tries = 150
	for try := 0; try < tries && !s.isSimplest(); try++ {
		plan := s.search.randomPlan()
		plan.Orders, plan.Hurry = s.plan.Orders, false
		plan.Strategy, plan.Changes = schedule.Novel, uint64(1+try%max(len(s.best.Switches)-1, 1))
		plan.OnlyGIL = plan.OnlyGIL || len(s.best.Switches) == 1 || s.best.freeThreadedSwitches() == 0
		run, err := s.run(plan, nil)
		if err != nil {
			return err
		}
		if run.failsWith(s.best.Failure.Symptom) {
			if err := s.shrinkRival(run); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *shrinker) shrinkRival(rival *Run) error {
	champion := s.best
	s.best = rival
	err := cmp.Or(s.dropSwitches(), s.mergeSwitches())
	if !isSimpler(s.best, champion) {
		s.best = champion
	}
	return err
}
