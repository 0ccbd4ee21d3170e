//go:build interleave

package interleavetests

import (
	"testing"

	"libpythread/core"
	"libpythread/internal/interleave"
)

// condition keeps its own accounts beside a core.Condition, changed only under the lock.
type condition struct {
	*core.Condition
	mutex    *mutex
	waiting  counter // threads that have begun a wait and not returned from it
	woken    counter // waits that returned OK
	notifies counter
}

func newCondition(overRLock bool) *condition {
	c := &condition{Condition: interleave.New[core.Condition]("condition")}
	if overRLock {
		c.Init(nil, interleave.New[core.RLock]("rlock"))
		c.mutex = rlockMutex(c.RLock)
	} else {
		c.Init(interleave.New[core.Lock]("lock"), nil)
		c.mutex = lockMutex(c.Lock)
	}
	return c
}

func (c *condition) locked(body func()) {
	c.mutex.acquire(interleave.Self(), forever)
	body()
	c.mutex.release(interleave.Self())
}

// wait needs the lock. With an RLock it waits at depth 2.
func (c *condition) wait(l limit) bool {
	self := interleave.Self()
	if c.RLock != nil {
		expect("second acquire", c.RLock.QuickAcquire(self), true)
	}
	c.waiting.add(1)
	c.mutex.leave()
	notified := l.passes(func(timeout int64, intr bool) core.Status { return c.Wait(self, timeout, intr) })
	c.mutex.enter()
	c.waiting.add(-1)
	if notified && c.woken.add(1) > c.notifies.Get() {
		interleave.Failf("count: a wait returned without a notify")
	}
	if c.RLock != nil {
		expectOK("inner release", c.RLock.Release(self))
	}
	return notified
}

// notify needs the lock.
func (c *condition) notify(n int) {
	c.notifies.add(n)
	if !c.QuickNotify(interleave.Self()) {
		expectOK("notify", c.Notify(interleave.Self(), int64(n)))
	}
}

func (c *condition) expectAtRest() {
	expect("waiters at the end", c.Waiting(), 0)
	c.mutex.expectAtRest()
}

// drive does what the Python package does, around no lock. fails stands for an exception in a step.
func drive(c *core.Condition, l limit, fails func(step, report core.Status) bool) core.Status {
	return l.wait(func(timeout int64, intr bool) core.Status {
		w := new(core.ConditionWait)
		interleave.Local(w)
		step := core.Begin
		for step >= core.Pending {
			report := core.OK
			if step == core.Pending {
				report = c.Await(&w.Waiter, timeout, intr)
			}
			if fails(step, report) {
				report = core.Failed
			}
			step = c.Advance(w, step, report)
		}
		return step
	})
}

func neverFails(_, _ core.Status) bool { return false }

func TestCondition(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		t.Run("Lock", func(t *testing.T) { exploreCondition(t, false, bounds(2, 1)) })
		t.Run("RLock", func(t *testing.T) { exploreCondition(t, true, bounds(1, 1)) })
	})

	// Without the lock around them, these meet at the line's own guard.
	explore(t, "the steps around a foreign lock", bounds(2, 1), func() {
		c := interleave.New[core.Condition]("condition")
		var woken counter
		for _, name := range threadNames[:2] {
			interleave.Start(name, func() {
				if drive(c, impatient, neverFails) == core.OK {
					woken.add(1)
				}
			})
		}
		interleave.Start("notifier", func() {
			c.Wake(1)
			interleave.Settle()
			expect("count: at most one is woken", woken.Get() <= 1, true)
			c.Wake(2)
		})
		interleave.Race()
		expect("waiters at the end", c.Waiting(), 0)
	})

	for name, failing := range map[string]core.Status{"release": core.ReleaseLock, "acquire": core.AcquireLock} {
		explore(t, "a waiter that fails passes its notify on/"+name, bounds(2, 1), func() {
			c := interleave.New[core.Condition]("condition")
			interleave.Start("A", func() {
				result := drive(c, impatient, func(step, report core.Status) (fails bool) {
					if step == core.ReleaseLock {
						sleeping.start("B", func() { expectOK("the wait behind", drive(c, forever, neverFails)) })
						interleave.Start("notifier", func() { c.Wake(1) })
					}
					return step == failing || report == core.Interrupted
				})
				expect("the first wait", result, core.Failed)
			})
			interleave.Race()
			expect("waiters at the end", c.Waiting(), 0)
		})
	}

	explore(t, "a thread gives up on the lock while a notified one sleeps on it", bounds(1, 2), func() {
		c := newCondition(false)
		sleeping.start("A", func() { c.locked(func() { c.wait(forever) }) })
		interleave.Start("notifier", func() {
			c.locked(func() {
				c.notify(1)
				interleave.Start("B", func() {
					if c.mutex.acquire(interleave.Self(), impatient) {
						c.mutex.release(interleave.Self())
					}
				})
				interleave.Settle()
			})
		})
		interleave.Race()
		c.expectAtRest()
	})

	explore(t, "another thread releases the lock during a notify", bounds(2, 1), func() {
		c := newCondition(false)
		sleeping.start("A", func() { c.locked(func() { c.wait(forever) }) })
		expectOK("acquire", c.Lock.Acquire(0, false))
		interleave.Start("releaser", func() { expectOK("release", c.Lock.Release()) })
		interleave.Start("notifier", func() {
			c.notifies.add(1)
			if c.Notify(interleave.Self(), 1) == core.ErrLockNotHeld {
				c.Wake(1)
			}
		})
		interleave.Race()
		c.expectAtRest()
	})

	explore(t, "fork", bounds(2, 1), func() {
		c := newCondition(false)
		sleeping.start("A", func() { c.locked(func() { c.wait(impatient) }) })
		interleave.Start("B", func() { c.locked(func() { c.wait(forever) }) })
		interleave.Start("forker", func() {
			c.locked(fork)
			sleeping.start("child", func() { c.locked(func() { c.wait(forever) }) })
			c.locked(func() { c.notify(1) })
		})
		interleave.Race()
		c.expectAtRest()
	})
}

func exploreCondition(t *testing.T, overRLock bool, within interleave.Bounds) {
	explore(t, "a flag", interleave.Bounds{Preemptions: within.Preemptions + 1, Faults: within.Faults}, func() {
		c := newCondition(overRLock)
		var flag interleave.Var[bool]
		interleave.Start("A", func() {
			c.locked(func() {
				for !flag.Get() {
					c.wait(impatient)
				}
			})
		})
		interleave.Start("notifier", func() { c.locked(func() { flag.Set(true); c.notify(1) }) })
		interleave.Race()
		c.expectAtRest()
	})

	explore(t, "notify all", arriving.trim(within), func() {
		c := newCondition(overRLock)
		var flag interleave.Var[bool]
		for i, l := range []limit{impatient, forever} {
			interleave.Start(threadNames[i], func() {
				c.locked(func() {
					if !flag.Get() {
						c.wait(l)
					}
				})
			})
		}
		interleave.Start("notifier", func() { c.locked(func() { flag.Set(true); c.notify(2) }) })
		interleave.Race()
		c.expectAtRest()
	})

	explore(t, "one notify goes to the first who still waits", within, func() {
		c := newCondition(overRLock)
		var firstNotified interleave.Var[bool]
		sleeping.start("A", func() { c.locked(func() { firstNotified.Set(c.wait(impatient)) }) })
		second := sleeping.start("B", func() { c.locked(func() { c.wait(forever) }) })
		interleave.Start("notifier", func() {
			c.locked(func() { c.notify(1) })
			interleave.Settle()
			expect("count: waits that the notify ended", c.woken.Get(), 1)
			expect("B has it, as A gave up", second.Finished(), !firstNotified.Get())
			expect("waiters", int(c.Waiting()), c.waiting.Get())
			c.Wake(uint64(c.notifies.add(1)))
		})
		interleave.Race()
		c.expectAtRest()
	})

	explore(t, "the woken thread frees it", within, func() {
		c := interleave.NewMortal[core.Condition]("condition")
		l := newCondition(overRLock)
		c.Init(l.Lock, l.RLock)
		l.Condition = c
		sleeping.start("A", func() {
			l.locked(func() {
				if !l.wait(impatient) {
					l.wait(try)
				}
				if l.notifies.Get() > 0 {
					interleave.Free(c)
				}
			})
		})
		interleave.Start("notifier", func() { l.locked(func() { l.notify(1) }) })
		interleave.Race()
	})
}
