//go:build linux

package explore

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"libpythread/core/schedule"
	"libpythread/internal/cpython/driver"
)

// Options says how far to search.
type Options struct {
	// MaxRuns and Time are 0 for no limit.
	MaxRuns uint
	Time    time.Duration
	Seed    uint64
	// Timeout is the real time that one run may take, or 0 to go by the runs that pass.
	Timeout time.Duration
	OnlyGIL bool
	// Progress is called after each run.
	Progress func(*Result)
}

// Verdict is how a search ended.
type Verdict int

// The verdicts.
const (
	NoFailure Verdict = iota
	// NoChoice is that no two threads were ever ready at once.
	NoChoice
	// Found is a failure under some schedules and not others.
	Found
	// Unrepeatable is a failure that its schedule does not bring back.
	Unrepeatable
	SimplyFailing
	// NeverEnded is that the first run outlasted its limit.
	NeverEnded
)

// Result is what a search has found so far.
type Result struct {
	Verdict Verdict
	Program Program
	Python  string
	// Failed is the run to show, and FirstSwitches how many switches it had before it was shrunk.
	Failed        *Run
	FirstSwitches int
	Shrinking     bool
	// PassedOnce is whether a program that simply fails passed the very first time.
	PassedOnce bool
	// Limit is the real time that Failed was allowed.
	Limit time.Duration

	// These describe the search, and leave out the shrinking.
	Runs, Strayed uint
	Threads       uint32
	Took          time.Duration
	schedules     map[uint64]bool
	lines         map[Line]bool
}

// A run is taken to go on for ever when it exceeds both the least limit and that many times the
// longest run that passed.
const (
	leastSteps, leastSkips, workFactor = 3_000_000, 50_000, 100
	leastTimeout, timeFactor           = 10 * time.Second, 20
	// Before any run has passed there is nothing to go by.
	firstSkips, firstTimeout = 1_000_000, time.Minute
)

type search struct {
	Options
	Result
	server *server
	random *rand.Rand
	began  time.Time

	// base is what all plans have in common.
	base    schedule.Plan
	slowest time.Duration
	// expected holds running means of the tallies that the strategies need, by Plan.OnlyGIL.
	expected map[bool]schedule.Tally
}

var errOutOfTime = errors.New("the time for the search is over")

// Search runs a program until it fails or a limit is reached. Even with an error, the result says
// what was covered.
func Search(program Program, options Options) (*Result, error) {
	s := &search{Options: options, random: rand.New(rand.NewPCG(options.Seed, 0)), began: time.Now()}
	s.Program, s.schedules, s.lines = program, map[uint64]bool{}, map[Line]bool{}
	s.base, s.expected = schedule.Plan{Hurry: true, MaxSkips: firstSkips}, map[bool]schedule.Tally{}
	defer func() {
		if s.server != nil {
			s.server.close()
		}
	}()
	err := s.search()
	if errors.Is(err, errOutOfTime) {
		err = nil
	}
	return &s.Result, err
}

func (s *search) restart(preload []string) (err error) {
	if s.server != nil {
		s.server.close()
	}
	s.Program.Preload = preload
	if s.server, err = startServer(s.Program); err == nil {
		s.Python = s.server.python
	}
	return err
}

// search begins with a run that is as near to an ordinary one as can be. It fills the caches of
// bytecode, and shows which standard modules the later runs can share.
func (s *search) search() error {
	asked := s.Program.Preload
	if err := s.restart(asked); err != nil {
		return err
	}
	survey := s.base
	survey.Orders = driver.Survey
	first, err := s.server.run(survey, nil, s.limit())
	if err != nil {
		return err
	}
	if first.failsWith(Symptom{Kind: Slow}) {
		s.Verdict, s.Failed, s.Limit = NeverEnded, first, first.Took
		return nil
	}
	if first.Failure == nil && s.MaxRuns != 1 {
		s.count(first)
	}
	if first.tidy {
		s.base.Orders = driver.EndEarly
	}
	if len(first.modules) > 0 && s.restart(slices.Concat(first.modules, asked)) != nil {
		if err := s.restart(asked); err != nil {
			return err
		}
	}
	if err := s.explore(); err != nil || s.Verdict != SimplyFailing || first.Failure != nil {
		return err
	}
	s.PassedOnce = true
	if len(s.Program.Preload) == len(asked) {
		return nil
	}
	// Perhaps it minds the early imports.
	s.Verdict, s.Failed, s.Runs = NoFailure, nil, 0
	if err := s.restart(asked); err != nil {
		return err
	}
	return s.explore()
}

func (s *search) explore() error {
	usual, err := s.try(s.usualPlan())
	if err != nil {
		return err
	}
	if usual.Failure != nil {
		return s.lookForPass(usual)
	}
	for choiceless := 0; !s.isOver(); {
		run, err := s.try(s.randomPlan())
		switch {
		case err != nil:
			return err
		case run.Failure != nil:
			if err := s.conclude(run); err != nil || s.Verdict != NoFailure {
				return err
			}
		case s.Threads == 1:
			// A few more, in case it starts threads only by chance.
			if choiceless++; choiceless == 10 {
				s.Verdict = NoChoice
				return nil
			}
		}
	}
	return nil
}

func (s *search) isOver() bool {
	return s.MaxRuns != 0 && s.Runs >= s.MaxRuns || s.Time != 0 && time.Since(s.began) >= s.Time
}

// lookForPass tells a race that the usual rule happens to lose from a program that always fails.
func (s *search) lookForPass(usual *Run) error {
	const mostRuns, fewestRuns, longest = 100, 5, 5 * time.Second
	s.Verdict, s.Failed, s.Limit = SimplyFailing, usual, s.timeout()
	for began, runs := time.Now(), 1; runs < mostRuns; runs++ {
		if runs >= fewestRuns && (s.Threads == 1 || s.isOver() || time.Since(began) > longest) {
			break
		}
		run, err := s.try(s.randomPlan())
		if err != nil {
			return err
		}
		if run.Failure == nil {
			s.Verdict, s.Failed = NoFailure, nil
			return s.conclude(usual)
		}
	}
	return nil
}

// conclude makes sure of a failure and shrinks it. It drops a timeout that does not come back.
func (s *search) conclude(failed *Run) error {
	shrinker := newShrinker(s, failed)
	repeats, err := shrinker.confirm()
	if err != nil || !repeats && (failed.Failure.Kind == Slow || failed.Failure.Kind == Endless) {
		return err
	}
	s.Verdict, s.Failed, s.FirstSwitches, s.Limit = Unrepeatable, failed, len(failed.Switches), s.timeout()
	if !repeats {
		return nil
	}
	s.Verdict, s.Shrinking = Found, true
	err = shrinker.shrink()
	s.Failed, s.Shrinking = shrinker.best, false
	return err
}

func (s *search) timeout() time.Duration {
	if s.slowest == 0 {
		return cmp.Or(s.Timeout, firstTimeout)
	}
	return cmp.Or(s.Timeout, max(leastTimeout, timeFactor*s.slowest))
}

// limit is the timeout, or what is left of the search if that is less.
func (s *search) limit() time.Duration {
	if s.Time == 0 {
		return s.timeout()
	}
	const least = time.Second // so that the last run is seldom wasted
	return min(s.timeout(), max(s.Time-time.Since(s.began), least))
}

// try makes one run of the search.
func (s *search) try(plan schedule.Plan) (*Run, error) {
	limit := s.limit()
	run, err := s.server.run(plan, nil, limit)
	if err != nil {
		return nil, err
	}
	if run.failsWith(Symptom{Kind: Slow}) && limit < s.timeout() {
		return nil, errOutOfTime
	}
	if run.Failure != nil && run.Tally.Hurries > 0 {
		return s.tryPatiently(plan)
	}
	s.count(run)
	return run, nil
}

// tryPatiently repeats a run that may have failed only because its clock was hurried. No later run
// is hurried, so they take more steps than those so far, and the limits start afresh.
func (s *search) tryPatiently(plan schedule.Plan) (*Run, error) {
	s.base.Hurry, s.base.MaxSteps, s.base.MaxSkips, s.slowest = false, 0, firstSkips, 0
	if plan.Strategy != schedule.Scripted {
		if usual, err := s.try(s.usualPlan()); err != nil || usual.Failure != nil {
			return usual, err
		}
	}
	plan.Hurry, plan.MaxSteps, plan.MaxSkips = false, s.base.MaxSteps, s.base.MaxSkips
	return s.try(plan)
}

func (s *search) count(run *Run) {
	tally := &run.Tally
	s.Runs++
	s.Threads, s.Took = max(s.Threads, tally.Threads), time.Since(s.began)
	s.schedules[tally.Digest] = true
	if tally.Strays > 0 {
		s.Strayed++
	}
	for _, line := range run.Lines {
		s.lines[line] = true
	}
	mean := s.expected[run.Plan.OnlyGIL]
	mean.Choices = (3*cmp.Or(mean.Choices, tally.Choices) + tally.Choices) / 4
	mean.Novelty = (3*cmp.Or(mean.Novelty, tally.Novelty) + tally.Novelty) / 4
	s.expected[run.Plan.OnlyGIL] = mean
	if run.Failure == nil {
		s.slowest = max(s.slowest, run.Took)
		s.base.MaxSteps = max(s.base.MaxSteps, leastSteps, workFactor*tally.Steps)
		if s.base.MaxSkips == firstSkips {
			s.base.MaxSkips = leastSkips
		}
		s.base.MaxSkips = max(s.base.MaxSkips, workFactor*tally.Skips+1)
	}
	s.Progress(&s.Result)
}

func (s *search) usualPlan() schedule.Plan {
	plan := s.base
	plan.Orders |= uint64(s.random.Uint32())
	return plan
}

// tactics is what the runs draw from. Most races need one or two preemptions.
var tactics = []struct {
	strategy schedule.Strategy
	changes  uint64
}{
	{schedule.Novel, 1}, {schedule.Novel, 2}, {schedule.Novel, 3}, {schedule.Novel, 6},
	{schedule.PCT, 0}, {schedule.PCT, 1}, {schedule.PCT, 2}, {schedule.PCT, 3},
	{schedule.Random, 4}, {schedule.Random, 16}, {schedule.Random, 64},
}

// randomPlan keeps half of the runs to the switches that any build can make. Those are far fewer,
// so a race among them is found sooner.
func (s *search) randomPlan() schedule.Plan {
	plan, tactic := s.usualPlan(), tactics[s.random.IntN(len(tactics))]
	plan.Strategy, plan.Changes, plan.Seed = tactic.strategy, tactic.changes, s.random.Uint64()
	plan.OnlyGIL = s.random.IntN(2) == 0 || s.OnlyGIL
	expected, known := s.expected[plan.OnlyGIL]
	if !known {
		expected = s.expected[false]
	}
	// However short the program, at most every other step is a change.
	plan.Choices = max(expected.Choices, 2*plan.Changes)
	plan.Novelty = max(expected.Novelty, 2*plan.Changes*schedule.FirstVisit)
	return plan
}
