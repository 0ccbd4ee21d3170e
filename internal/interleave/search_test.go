package interleave

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"
)

type cell struct{ value uint32 }

func (c *cell) load() uint32 {
	access := Access(unsafe.Pointer(c), 4, false)
	access.Read("load", uint64(c.value))
	return c.value
}

func (c *cell) swap(value uint32) uint32 {
	access := Access(unsafe.Pointer(c), 4, true)
	old := c.value
	c.value = value
	access.Wrote("swap", uint64(old), uint64(value))
	return old
}

func (c *cell) wake(count int) { Wake(uintptr(unsafe.Pointer(c)), count) }

func lostUpdate() {
	c := New[cell]("cell")
	for _, name := range []string{"A", "B"} {
		Start(name, func() { c.swap(c.load() + 1) })
	}
	if Race(); c.value != 2 {
		Failf("lost an update")
	}
}

func TestABugIsFoundAtItsBoundAndReplays(t *testing.T) {
	_, failure := Explore(Bounds{}, lostUpdate)
	require.Nil(t, failure)
	_, failure = Explore(Bounds{Preemptions: 1}, lostUpdate)
	require.ErrorContains(t, failure, "is preempted")
	again, err := Replay(failure.Schedule, lostUpdate)
	require.NoError(t, err)
	require.Equal(t, failure, again)
}

func TestABadScheduleIsRefused(t *testing.T) {
	for _, schedule := range []string{"", "3.1", "p1f0,x", "p1f0,3.1,2.1", "p1f0,1.-1", "p1f0,99999999.1"} {
		_, err := Replay(schedule, lostUpdate)
		require.Error(t, err, schedule)
	}
	failure, err := Replay("p1f0,0.7", lostUpdate)
	require.NoError(t, err)
	require.ErrorContains(t, failure, "does not fit")
}

func TestEveryOrderIsTried(t *testing.T) {
	orders := map[string]bool{}
	_, failure := Explore(Bounds{Preemptions: 6}, func() {
		var order Var[string]
		for _, name := range []string{"A", "B", "C"} {
			Start(name, func() { order.Set(order.Get() + name); Step(); order.Set(order.Get() + name) })
		}
		Race()
		orders[order.Get()] = true
	})
	require.Nil(t, failure)
	require.Len(t, orders, 90, "6! / (2! 2! 2!)")
}

// randomProgram returns a scenario that adds what its threads saw to outcomes.
func randomProgram(seed uint64, outcomes map[string]bool) func() {
	const threads, length = 3, 3
	random := rand.New(rand.NewPCG(seed, 0))
	var program [threads][length]int
	for thread := range program {
		for i := range length {
			program[thread][i] = random.IntN(8)
		}
	}
	return func() {
		cells := New[[2]cell]("cells")
		var saw [threads][length]uint32
		var running Var[int]
		running.Set(threads)
		for thread, operations := range program {
			Start("thread", func() {
				for i, operation := range operations {
					switch c := &cells[operation%2]; operation / 2 {
					case 0:
						saw[thread][i] = c.load()
					case 1:
						saw[thread][i] = c.swap(uint32(thread + 1))
					case 2:
						Call(-1, func() { saw[thread][i] = uint32(Sleep(&c.value, 0, Now()+int64(time.Hour), true)) })
					default:
						c.wake(1)
					}
				}
				running.Set(running.Get() - 1)
			})
		}
		Start("sweeper", func() {
			for Settle(); running.Get() > 0; Settle() {
				cells[0].wake(threads)
				cells[1].wake(threads)
			}
		})
		Race()
		outcomes[fmt.Sprint(saw, *cells)] = true
	}
}

func TestSkippingSeenStatesLosesNoOutcome(t *testing.T) {
	within := Bounds{Preemptions: 1, Faults: 1}
	var saved int
	for seed := range uint64(12) {
		all, found := map[string]bool{}, map[string]bool{}
		full, failure := (&search{bounds: within}).explore(randomProgram(seed, all))
		require.Nil(t, failure)
		short, _ := Explore(within, randomProgram(seed, found))
		require.Equal(t, all, found, "seed %d", seed)
		saved += full - short
	}
	require.Positive(t, saved)
}

func TestEachKindOfFailureIsReported(t *testing.T) {
	hour := int64(time.Hour)
	for message, body := range map[string]func(c *cell){
		"nothing will wake A": func(c *cell) { Sleep(&c.value, 0, Now()+hour, true) },
		"livelock": func(c *cell) {
			for c.load() == 0 {
				Pause()
			}
		},
		"makes an atomic access": func(c *cell) { Free(c); c.load() },
		"a plain write to cell":  func(c *cell) { Free(c); c.value = 0 },
		"a plain write to A's local": func(*cell) {
			local := new(cell)
			Call(0, func() { Local(local) })
			local.value = 0
		},
	} {
		_, failure := Explore(Bounds{}, func() {
			c := NewMortal[cell]("cell")
			Start("A", func() { body(c) })
			Race()
		})
		require.NotNil(t, failure, message)
		require.Contains(t, failure.Message, message)
		require.NotContains(t, failure.Message, "does not replay")
	}
}

func TestAWaitMustKeepItsDeadlineAndHeedASignal(t *testing.T) {
	for event, message := range map[Event]string{SpuriousWake: "moved its deadline", Signal: "sleeps again after a signal"} {
		_, failure := Explore(Bounds{}, func() {
			c := New[cell]("cell")
			careless := Start("A", func() {
				Call(LongTimeout, func() {
					for Sleep(&c.value, 0, Now()+int64(time.Hour), true) != TimedOut {
						Logf("tries again")
					}
				})
			})
			Settle()
			careless.Suffer(event)
			Race()
		})
		require.NotNil(t, failure, message)
		require.Contains(t, failure.Message, message)
	}
}

func TestATimedSpinBothSucceedsAndFailsWhateverItsLength(t *testing.T) {
	for _, length := range []time.Duration{time.Microsecond, 50 * time.Microsecond, 5 * time.Millisecond} {
		succeeded := map[bool]bool{}
		executions, failure := Explore(Bounds{Preemptions: 2}, func() {
			c := New[cell]("cell")
			Start("spinner", func() {
				seen := false
				for until := Now() + int64(length); !seen; seen = c.load() != 0 {
					if Pause(); Now() >= until {
						break
					}
				}
				succeeded[seen] = true
			})
			Start("setter", func() { c.swap(1) })
			Race()
		})
		require.Nil(t, failure)
		require.Len(t, succeeded, 2)
		require.Less(t, executions, 20)
	}
}
