//go:build interleave

// Package interleavetests holds the scenarios that core must survive under every schedule.
// docs/interleavings.md says how to run, replay and add one.
package interleavetests

import (
	"flag"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"libpythread/core"
	"libpythread/internal/interleave"
)

var (
	schedule         = flag.String("schedule", "", "replay this schedule, in the one scenario that -run selects")
	extraPreemptions = flag.Int("preemptions", 0, "add this to every bound on preemptions")
	extraFaults      = flag.Int("faults", 0, "add this to every bound on faults")
)

func bounds(preemptions, faults int) interleave.Bounds {
	return interleave.Bounds{Preemptions: preemptions + *extraPreemptions, Faults: faults + *extraFaults}
}

// explore runs a scenario as a subtest.
func explore(t *testing.T, name string, within interleave.Bounds, scenario func()) {
	t.Run(name, func(t *testing.T) {
		var failure *interleave.Failure
		if *schedule != "" {
			var err error
			failure, err = interleave.Replay(*schedule, scenario)
			require.NoError(t, err)
		} else {
			var executions int
			executions, failure = interleave.Explore(within, scenario)
			t.Logf("%d executions within %+v", executions, within)
		}
		if failure != nil {
			t.Fatalf("\n%v\nreplay: go test -tags interleave ./interleave_tests -run \"%s\" -schedule %s",
				failure, exactPattern(t.Name()), failure.Schedule)
		}
	})
}

func exactPattern(name string) string {
	return "^" + strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^") + "$"
}

func usePolicy(t *testing.T, name string) {
	before := core.ActivePolicyName()
	require.True(t, core.ChoosePolicy(name))
	t.Cleanup(func() { core.ChoosePolicy(before) })
}

func underEachPolicy(t *testing.T, test func(t *testing.T)) {
	for number := range core.PolicyCount {
		t.Run(core.PolicyName(number), func(t *testing.T) {
			usePolicy(t, core.PolicyName(number))
			test(t)
		})
	}
}

func expect[T comparable](what string, got, want T) {
	if got != want {
		interleave.Failf("%s: got %v, want %v", what, got, want)
	}
}

func expectOK(what string, status core.Status) { expect(what, status, core.OK) }

// limit is what a caller lets end its wait.
type limit struct {
	name          string
	timeout       int64
	interruptible bool
}

var (
	forever       = limit{"forever", core.Forever, false}
	try           = limit{"try", 0, false}
	timed         = limit{"timed", interleave.LongTimeout, false}
	interruptible = limit{"interruptible", core.Forever, true}
	// impatient gives up in either way, so one scenario covers both.
	impatient = limit{"impatient", interleave.LongTimeout, true}
)

// wait runs a wait of core's, and checks that it gave up only for a reason.
func (l limit) wait(operation func(timeout int64, interruptible bool) core.Status) core.Status {
	var status core.Status
	report := interleave.Call(l.timeout, func() { status = operation(l.timeout, l.interruptible) })
	switch {
	case status == core.TimedOut && !report.Expired:
		interleave.Failf("a wait timed out before its deadline")
	case status == core.Interrupted && !report.Interrupted:
		interleave.Failf("a wait was interrupted without a signal")
	case status < core.OK:
		interleave.Failf("a wait failed with error %d", status)
	}
	return status
}

// passes is wait for a caller who only needs to know whether it succeeded.
func (l limit) passes(operation func(timeout int64, interruptible bool) core.Status) bool {
	return l.wait(operation) == core.OK
}

func named(limits []limit) string {
	names := make([]string, len(limits))
	for i, l := range limits {
		names[i] = l.name
	}
	return strings.Join(names, ",")
}

var threadNames = [...]string{"A", "B", "C", "D"}

// stage is how far a scenario's waiters have got when the race starts. The later ones would take
// more preemptions and faults to reach than the bounds allow.
type stage struct {
	name string
	// events end each waiter's sleeps, one after the other. nil leaves it at the start of its call.
	events []interleave.Event
}

var (
	arriving = stage{"arriving", nil}
	sleeping = stage{"sleeping", []interleave.Event{}}
	// To a waiter, a spurious wake is the same as being woken and then overtaken.
	overtaken = stage{"overtaken", []interleave.Event{interleave.SpuriousWake}}
	starving  = stage{"starving", []interleave.Event{interleave.SpuriousWake, interleave.EndOfPatience}}

	allStages = []stage{arriving, sleeping, overtaken, starving}
)

// start makes a thread and brings it to the stage.
func (s stage) start(name string, body func()) *interleave.Thread {
	thread := interleave.Start(name, body)
	if s.events != nil {
		interleave.Settle()
	}
	s.advance(thread)
	return thread
}

// advance brings a sleeping thread to the stage.
func (s stage) advance(thread *interleave.Thread) {
	for _, event := range s.events {
		thread.Suffer(event)
		interleave.Settle()
	}
}

// trim takes a preemption from three threads that all have the whole way to go.
func (s stage) trim(within interleave.Bounds) interleave.Bounds {
	if s.events == nil {
		within.Preemptions = max(within.Preemptions-1, 1+*extraPreemptions)
	}
	return within
}

// stagesThatDiffer leaves out the stages that the policy in force does not have.
func stagesThatDiffer() []stage {
	if name := core.ActivePolicyName(); name == "fifo" || name == "barging" {
		return []stage{arriving, sleeping}
	}
	return allStages
}

// counter is a number that a scenario's threads share.
type counter struct{ interleave.Var[int] }

func (c *counter) add(delta int) int {
	c.Set(c.Get() + delta)
	return c.Get()
}

// fork goes on as the child, as the library's fork handler would.
func fork() {
	interleave.Fork()
	core.AfterFork()
}
