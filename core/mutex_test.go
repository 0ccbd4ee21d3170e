package core_test

import (
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
)

// mutex is any primitive that admits one thread at a time.
type mutex struct {
	gate    *core.Gate
	acquire func(self uint64, timeout int64, interruptible bool) core.Status
	release func(self uint64) core.Status
}

var mutexes = map[string]func() mutex{
	"Lock": func() mutex {
		l := fresh[core.Lock]()
		return mutex{
			l.Gate(),
			func(_ uint64, timeout int64, intr bool) core.Status { return l.Acquire(timeout, intr) },
			func(uint64) core.Status { return l.Release() },
		}
	},
	"RLock": func() mutex {
		r := fresh[core.RLock]()
		return mutex{r.Gate(), r.Acquire, r.Release}
	},
	"Semaphore": func() mutex {
		s := fresh[core.Semaphore]()
		s.Init(1, true)
		return mutex{
			s.Gate(),
			func(_ uint64, timeout int64, intr bool) core.Status { return s.Acquire(timeout, intr) },
			func(uint64) core.Status { return s.Release(1) },
		}
	},
	"RWLock": func() mutex {
		rw := fresh[core.RWLock]()
		return mutex{rw.Gate(), rw.AcquireWrite, rw.ReleaseWrite}
	},
}

func forMutexes(t *testing.T, policies []string, test func(t *testing.T, newMutex func() mutex)) {
	underPolicies(t, policies, func(t *testing.T) {
		for name, newMutex := range mutexes {
			t.Run(name, func(t *testing.T) { test(t, newMutex) })
		}
	})
}

func (m mutex) held(t *testing.T) mutex {
	requireOK(t, m.acquire(me, 0, false))
	return m
}

// visit starts a thread that acquires, runs inside, and releases.
func (m mutex) visit(self uint64, timeout int64, inside func()) task[core.Status] {
	return start(func() core.Status {
		if status := m.acquire(self, timeout, false); status != core.OK {
			return status
		}
		inside()
		return m.release(self)
	})
}

func nothing() {}

func TestExclusion(t *testing.T) {
	forMutexes(t, policyNames(), func(t *testing.T, newMutex func() mutex) {
		const threads, rounds = 6, 300
		timeouts := []int64{core.Forever, 0, 1, 100}
		m, total := newMutex(), 0
		together(t, threads, func(self uint64) {
			for round := range rounds {
				for attempt := round; m.acquire(self, timeouts[attempt%len(timeouts)], false) != core.OK; {
					attempt++
				}
				before := total
				if round%16 == 0 {
					runtime.Gosched()
				}
				total = before + 1
				assert.Equal(t, core.OK, m.release(self))
			}
		})
		require.Equal(t, threads*rounds, total)
	})
}

func TestTimeoutLeavesTheLockUsable(t *testing.T) {
	forMutexes(t, policyNames(), func(t *testing.T, newMutex func() mutex) {
		m := newMutex().held(t)
		requireTimesOut(t, func(timeout int64) core.Status { return m.acquire(you, timeout, false) })
		requireOK(t, m.release(me))
		requireOK(t, m.acquire(you, 0, false))
	})
}

func TestHugeAndNegativeTimeoutsWait(t *testing.T) {
	forMutexes(t, policyNames(), func(t *testing.T, newMutex func() mutex) {
		for _, timeout := range []int64{math.MaxInt64, math.MaxInt64 / 1000, -1, math.MinInt64} {
			m := newMutex().held(t)
			waiter := m.visit(you, timeout, nothing)
			until(t, func() bool { return m.gate.HasSleeper() || waiter.returned() })
			requireOK(t, m.release(me))
			requireOK(t, waiter.result(t))
		}
	})
}

// The holder lets go and comes straight back, and wins every race that it is allowed to enter. Each
// hold outlasts the waiter's patience and ends only once the waiter is asleep, so the count does not
// depend on the machine.
func TestStarvation(t *testing.T) {
	forMutexes(t, []string{"adaptive", "fifo"}, func(t *testing.T, newMutex func() mutex) {
		const mostOvertakes = 8
		m, served := newMutex().held(t), false
		waiter := m.visit(you, core.Forever, func() { served = true })
		for overtakes, overtook := 0, true; overtook; overtakes++ {
			require.LessOrEqual(t, overtakes, mostOvertakes)
			until(t, m.gate.HasSleeper)
			time.Sleep(core.Patience())
			overtook = m.gate.Overtake()
		}
		requireOK(t, m.release(me))
		requireOK(t, m.visit(me, core.Forever, func() { assert.True(t, served) }).result(t))
		requireOK(t, waiter.result(t))
	})
}

func TestFifoServesInArrivalOrder(t *testing.T) {
	forMutexes(t, []string{"fifo"}, func(t *testing.T, newMutex func() mutex) {
		m := newMutex().held(t)
		var order []int
		for i := range 5 {
			m.visit(you+uint64(i), core.Forever, func() { order = append(order, i) })
			until(t, func() bool { return m.gate.InLine() == i+1 })
		}
		requireOK(t, m.release(me))
		requireOK(t, m.visit(me, core.Forever, func() { order = append(order, 5) }).result(t))
		require.Equal(t, []int{0, 1, 2, 3, 4, 5}, order)
	})
}

// Each thread can go on only by the other's release, so one lost wake-up stops both.
func TestPingPong(t *testing.T) {
	forMutexes(t, policyNames(), func(t *testing.T, newMutex func() mutex) {
		const rounds = 500
		// Each hold has an ident of its own, under which the other thread releases it.
		turns := [2]mutex{newMutex(), newMutex().held(t)}
		strokes := 0
		together(t, 2, func(self uint64) {
			side := int(self - 1)
			for round := range uint64(rounds) {
				assert.Equal(t, core.OK, turns[side].acquire(you+round, core.Forever, false))
				assert.Equal(t, side, strokes%2)
				strokes++
				assert.Equal(t, core.OK, turns[1-side].release(me+round+uint64(side)))
			}
		})
		require.Equal(t, 2*rounds, strokes)
	})
}
