package core_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
)

// condition is a core.Condition over either kind of lock.
type condition struct{ *core.Condition }

const conditionDepth = 3

func (c condition) locked(self uint64, body func() core.Status) core.Status {
	if c.Lock != nil {
		c.Lock.Acquire(core.Forever, false)
		defer c.Lock.Release()
	} else {
		c.RLock.AcquireRestore(self, conditionDepth, core.Forever, false)
		defer c.RLock.ReleaseSave(self)
	}
	return body()
}

// wait takes the lock, waits, and checks that the lock is held as it was.
func (c condition) wait(t *testing.T, self uint64, timeout int64, interruptible bool) core.Status {
	return c.locked(self, func() core.Status {
		status := c.Wait(self, timeout, interruptible)
		if c.Lock != nil {
			assert.True(t, c.Lock.Locked())
		} else {
			owner, depth := c.RLock.Holder()
			assert.Equal(t, [2]uint64{self, conditionDepth}, [2]uint64{owner, depth})
		}
		return status
	})
}

func (c condition) notify(n int64) core.Status {
	return c.locked(me, func() core.Status { return c.Notify(me, n) })
}

func forConditions(t *testing.T, test func(t *testing.T, c condition)) {
	underEachPolicy(t, func(t *testing.T) {
		t.Run("Lock", func(t *testing.T) { test(t, condition{&core.Condition{Lock: fresh[core.Lock]()}}) })
		t.Run("RLock", func(t *testing.T) { test(t, condition{&core.Condition{RLock: fresh[core.RLock]()}}) })
	})
}

func TestConditionNeedsItsLock(t *testing.T) {
	forConditions(t, func(t *testing.T, c condition) {
		requireStatus(t, core.ErrLockNotHeld, c.Wait(me, 0, false))
		require.False(t, c.QuickNotify(me))
		requireStatus(t, core.ErrLockNotHeld, c.Notify(me, 1))
		requireStatus(t, core.ErrInvalid, c.notify(-1))
		if c.RLock != nil {
			requireStatus(t, core.ErrLockNotHeld, c.locked(you, func() core.Status { return c.Wait(me, 0, false) }))
		}
		require.Zero(t, c.Waiting())
	})
	lockless := fresh[core.Condition]()
	requireStatus(t, core.ErrNull, lockless.Wait(me, 0, false))
	requireStatus(t, core.ErrNull, lockless.Notify(me, 1))
}

func TestConditionDoesNotRememberANotify(t *testing.T) {
	forConditions(t, func(t *testing.T, c condition) {
		requireOK(t, c.notify(1))
		requireTimesOut(t, func(timeout int64) core.Status { return c.wait(t, me, timeout, false) })
		require.Zero(t, c.Waiting())
	})
}

func TestConditionNotifiesInArrivalOrder(t *testing.T) {
	forConditions(t, func(t *testing.T, c condition) {
		var waiters []task[core.Status]
		for i := range uint32(6) {
			waiters = append(waiters, start(func() core.Status { return c.wait(t, you+uint64(i), core.Forever, false) }))
			until(t, func() bool { return c.Waiting() == i+1 })
		}
		for _, n := range []int64{0, 1, 2, math.MaxInt64} {
			requireOK(t, c.notify(n))
			woken := min(n, int64(len(waiters)))
			for _, waiter := range waiters[:woken] {
				requireOK(t, waiter.result(t))
			}
			waiters = waiters[woken:]
			require.EqualValues(t, len(waiters), c.Waiting())
		}
	})
}

func TestConditionPingPong(t *testing.T) {
	forConditions(t, func(t *testing.T, c condition) {
		const rounds = 300
		strokes := 0
		together(t, 2, func(self uint64) {
			for range rounds {
				assert.Equal(t, core.OK, c.locked(self, func() core.Status {
					// An if, because a wait never returns without a notify.
					if strokes%2 != int(self-1) {
						assert.Equal(t, core.OK, c.Wait(self, core.Forever, false))
					}
					assert.Equal(t, int(self-1), strokes%2)
					strokes++
					return c.Notify(self, 1)
				}))
			}
		})
		require.Equal(t, 2*rounds, strokes)
	})
}

func TestConditionReinitFreesItsLockAndInitDoesNot(t *testing.T) {
	forConditions(t, func(t *testing.T, c condition) {
		c.locked(me, func() core.Status {
			c.Enlist(fresh[core.Waiter]())
			c.Init(c.Lock, c.RLock)
			require.True(t, c.QuickNotify(me))
			c.Enlist(fresh[core.Waiter]())
			c.Reinit()
			require.Zero(t, c.Waiting())
			requireStatus(t, core.ErrLockNotHeld, c.Notify(me, 1))
			return core.OK
		})
	})
}
