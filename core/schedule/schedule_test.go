package schedule

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
	"libpythread/internal/futex"
)

// The bodies of these tests share plain variables, so the race detector reports any moment at which
// two threads run together.

var sharedSheet Sheet

// run stands in for internal/explore, with goroutines for threads.
type run struct {
	Scheduler
	// threads keeps the records alive, since the scheduler knows them only by address.
	threads []*Thread
	ended   sync.WaitGroup
}

// play runs main, and the threads that it starts, to their ends. Places 1 to 3 exist, and a build
// with a GIL can switch only after the first.
func play(t *testing.T, plan Plan, main func(r *run, self *Thread)) {
	sharedSheet.Plan, sharedSheet.Tally = plan, Tally{}
	r := &run{threads: []*Thread{new(Thread)}}
	r.Start(&sharedSheet, r.threads[0])
	for key, traits := range []Traits{IsStep | ThenYields, IsStep, IsStep} {
		r.AddPlace(Place{Key: uint64(key + 1), Traits: traits})
	}
	self := r.threads[0]
	r.ended.Go(func() { main(r, self); r.end(self) })
	done := make(chan struct{})
	go func() { r.ended.Wait(); close(done) }()
	select {
	case <-done:
	case <-time.After(time.Minute):
		require.FailNow(t, "the threads did not end")
	}
	runtime.KeepAlive(r)
}

func (r *run) start(body func(self *Thread)) {
	self := new(Thread)
	r.threads = append(r.threads, self)
	r.Add(self)
	r.ended.Go(func() { r.Await(self); body(self); r.end(self) })
}

func (r *run) skip() { r.Pass(r.Glance().Progress, Never) }

func (r *run) end(self *Thread) {
	if r.End(self, self.address()) {
		r.skip()
	}
}

func (r *run) step(self *Thread, place uint32) {
	for {
		verdict := r.Step(self, place)
		if verdict != GoOn && verdict != SliceEnded {
			r.Await(self)
		}
		if verdict != Rejoin {
			return
		}
	}
}

func (r *run) wait(self *Thread, deadline int64) core.Status {
	if r.Wait(self, deadline) {
		r.skip()
	}
	return r.Await(self)
}

// sleep resumes after a signal, as time.sleep does. Go's runtime sends some to preempt goroutines.
func (r *run) sleep(self *Thread, length time.Duration) {
	deadline := r.Now() + int64(length)
	for status := core.Interrupted; status == core.Interrupted; {
		r.Expect(self, 0)
		status = r.wait(self, deadline)
	}
}

// addTwice loses an update if a thread is switched between its read and its write.
func addTwice(t *testing.T, plan Plan) (total int) {
	play(t, plan, func(r *run, _ *Thread) {
		for range 2 {
			r.start(func(self *Thread) {
				r.step(self, 2)
				read := total
				r.step(self, 3)
				total = read + 1
			})
		}
	})
	return total
}

func scriptOfLatestRun() Plan {
	script := sharedSheet.Script[:copy(sharedSheet.Script[:], sharedSheet.Taken[:sharedSheet.Tally.Taken])]
	slices.SortFunc(script, func(a, b Switch) int {
		if a.Before(&b.Point) {
			return -1
		}
		return 1
	})
	return Plan{ScriptLength: uint32(len(script))}
}

func events() []Event { return slices.Clone(sharedSheet.Events[:sharedSheet.Tally.Events]) }

func randomPlans(seeds uint64) (plans []Plan) {
	for seed := range seeds {
		for _, strategy := range []Strategy{PCT, Novel, Random} {
			plans = append(plans, Plan{Strategy: strategy, Seed: seed, Changes: 1, Choices: 3, Novelty: 3 * FirstVisit})
		}
	}
	return plans
}

func TestEachStrategyFindsALostUpdateAndItsScheduleRepeatsIt(t *testing.T) {
	require.Equal(t, 2, addTwice(t, Plan{}))
	assert.Zero(t, sharedSheet.Tally.Taken, "the usual rule departs from nothing")
	found := map[Strategy]bool{}
	for _, plan := range randomPlans(20) {
		total := addTwice(t, plan)
		happened, taken := events(), sharedSheet.Taken[:sharedSheet.Tally.Taken]
		if total == 1 {
			found[plan.Strategy] = true
			assert.True(t, slices.ContainsFunc(taken, func(each Switch) bool { return each.NeedsFreeThreading }))
		}
		require.Equal(t, total, addTwice(t, scriptOfLatestRun()))
		require.Equal(t, happened, events())
	}
	assert.Len(t, found, 3)
}

func TestOnlyGILNeverSwitchesBetweenAReadAndAWrite(t *testing.T) {
	for _, plan := range randomPlans(20) {
		plan.OnlyGIL = true
		require.Equal(t, 2, addTwice(t, plan))
	}
}

func TestASpinnerDoesNotStarveTheThreadThatStopsIt(t *testing.T) {
	for _, plan := range append(randomPlans(3), Plan{}) {
		stop := false
		play(t, plan, func(r *run, self *Thread) {
			r.start(func(*Thread) { stop = true })
			for !stop {
				r.step(self, 1)
			}
		})
		assert.Less(t, sharedSheet.Tally.Steps, uint64(3*shortestSlice))
	}
}

func TestSleepsEndInOrderUnlessTheyAreClose(t *testing.T) {
	orders := map[string]bool{}
	for _, plan := range randomPlans(8) {
		order := ""
		play(t, plan, func(r *run, _ *Thread) {
			for i, length := range []time.Duration{time.Hour, time.Second, time.Second + timerSlack/2, time.Millisecond} {
				r.start(func(self *Thread) {
					r.sleep(self, length)
					assert.InDelta(t, int64(length), r.Now(), timerSlack)
					assert.GreaterOrEqual(t, r.Now(), int64(length))
					order += string(rune('a' + i))
				})
			}
		})
		orders[order] = true
	}
	assert.Equal(t, map[string]bool{"dbca": true, "dcba": true}, orders)
}

func TestOnlyAHurriedRunSkipsWhileAThreadComputes(t *testing.T) {
	for _, hurry := range []bool{false, true} {
		woke := false
		play(t, Plan{Hurry: hurry}, func(r *run, self *Thread) {
			r.start(func(self *Thread) { r.sleep(self, time.Second); woke = true })
			for range 2 * hurryAfter {
				r.step(self, 1)
			}
			assert.Equal(t, hurry, woke)
		})
		assert.Equal(t, hurry, sharedSheet.Tally.Hurries > 0)
	}
}

func TestARunWithNoDeadlineIsHopeless(t *testing.T) {
	play(t, Plan{}, func(r *run, self *Thread) {
		r.Expect(self, 1)
		assert.True(t, r.Wait(self, Never), "idle")
		stale := r.Glance().Progress - 1
		assert.True(t, r.Pass(stale, Never), "a glance that is out of date decides nothing")
		assert.False(t, r.Pass(r.Glance().Progress, Never))
		r.Interrupt(self)
		assert.Equal(t, core.Interrupted, r.Await(self))
	})
}

// The waker has no turn, so its wake can fall anywhere between Expect and the sleep.
func TestNoWakeFromOutsideIsLost(t *testing.T) {
	const rounds, object = 3000, 1
	var posted, taken atomic.Int32
	play(t, Plan{}, func(r *run, self *Thread) {
		r.ended.Go(func() {
			for round := range int32(rounds) {
				for taken.Load() != round {
					runtime.Gosched()
				}
				posted.Add(1)
				r.Wake(object)
			}
		})
		for taken.Load() != rounds {
			if r.Expect(self, object); posted.Load() > taken.Load() {
				taken.Add(1)
			} else {
				runtime.Gosched()
				if status := r.wait(self, Never); status != core.Interrupted { // by Go's runtime
					assert.Equal(t, core.OK, status)
				}
			}
		}
	})
}

// Dismissals land at every stage of a hand-over. The bodies share nothing, as a dismissed thread
// runs on beside the next.
func TestEveryThreadEndsWhateverIsDismissed(t *testing.T) {
	const threads, steps = 3, 2000
	var running atomic.Int32
	running.Store(threads)
	play(t, Plan{Strategy: Random, Changes: 1, Choices: 3}, func(r *run, _ *Thread) {
		for range threads {
			r.start(func(self *Thread) {
				for range steps {
					r.step(self, 1)
					runtime.Gosched()
				}
				running.Add(-1)
			})
		}
		r.ended.Go(func() {
			for running.Load() > 0 {
				r.Dismiss(r.Glance().Progress, futex.Now())
				runtime.Gosched()
			}
		})
	})
	assert.Equal(t, uint64(threads*steps), sharedSheet.Tally.Steps)
	assert.NotZero(t, sharedSheet.Tally.Strays)
}
