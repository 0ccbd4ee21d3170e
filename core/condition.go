package core

import (
	"libpythread/internal/ccall"
	"libpythread/internal/observe"
)

// Condition is a condition variable over Lock or RLock, whichever is not nil. Waiters are
// notified in arrival order and never wake without a notify.
//
// With neither, Wait and Notify return ErrNull, and the caller drives Advance around a
// lock of its own.
//
// PYTHREAD_COND_INIT writes the two pointers, so their places are ABI.
type Condition struct {
	Lock  *Lock
	RLock *RLock
	line  line
}

// ConditionWait is a thread's state in one wait at a condition. It starts zeroed.
type ConditionWait struct {
	Waiter
	result Status // OK if a notify came, else what ended the wait
	failed bool   // whether any step reported Failed
}

func (c *Condition) address() uintptr { return ccall.Address(c) }

// Init sets up a condition with no waiters, whatever the memory held. The lock is left as it is.
func (c *Condition) Init(lock *Lock, rlock *RLock) {
	ccall.StorePointer(&c.Lock, lock)
	ccall.StorePointer(&c.RLock, rlock)
	c.line.forget()
	observe.Note(observe.Created, observe.Condition, c.address())
}

// Reinit forgets the waiters and makes the lock free.
func (c *Condition) Reinit() {
	c.line.forget()
	if c.RLock != nil {
		c.RLock.Init()
	} else if c.Lock != nil {
		c.Lock.Init()
	}
}

// holdsLock is as strict as it can be: a Lock has no owner, so any holder will do.
func (c *Condition) holdsLock(self uint64) bool {
	return c.Lock != nil && c.Lock.Locked() || c.RLock != nil && c.RLock.OwnedBy(self)
}

func (c *Condition) checkLock(self uint64) Status {
	switch {
	case c.holdsLock(self):
		return OK
	case c.Lock == nil && c.RLock == nil:
		return ErrNull
	default:
		return ErrLockNotHeld
	}
}

// Wait releases the lock, waits for a notify, and acquires the lock again to the same depth,
// whether it returns OK, TimedOut or Interrupted.
func (c *Condition) Wait(self uint64, timeout int64, interruptible bool) Status {
	if status := c.checkLock(self); status != OK {
		return status
	}
	w := ccall.Pin(&ConditionWait{})
	var depth uint64
	for step := Begin; ; {
		report := OK
		switch step {
		case Begin:
		case ReleaseLock:
			depth = c.releaseLock(self)
		case Pending:
			report = c.Await(&w.Waiter, timeout, interruptible)
		case AcquireLock:
			if w.result == OK && w.position > 0 {
				skipNextSpin() // many woke at once, and the holder may be one that has no core
			}
			c.acquireLock(self, depth)
		default:
			return step
		}
		step = c.Advance(w, step, report)
	}
}

func (c *Condition) releaseLock(self uint64) (depth uint64) {
	if c.RLock != nil {
		depth, _ = c.RLock.ReleaseSave(self)
	} else {
		c.Lock.Release()
	}
	return depth
}

func (c *Condition) acquireLock(self, depth uint64) {
	if c.RLock != nil {
		c.RLock.AcquireRestore(self, depth, Forever, false)
	} else {
		c.Lock.Acquire(Forever, false)
	}
}

// Advance is the protocol of a wait (see steps.go). The caller begins with the lock held. The
// result is OK, TimedOut, Interrupted or Failed, and only OK consumes a notify.
func (c *Condition) Advance(w *ConditionWait, step, report Status) Status {
	w.failed = w.failed || report == Failed
	switch step {
	case Begin:
		c.Enlist(&w.Waiter)
		return ReleaseLock
	case ReleaseLock:
		if report == OK {
			return Pending
		}
		c.leaveLine(w, report)
	case Pending:
		c.leaveLine(w, report)
		return AcquireLock
	default:
	}
	if !w.failed {
		return w.result
	}
	if w.result == OK {
		c.Wake(1) // this thread will not act on its notify
	}
	return Failed
}

func (c *Condition) leaveLine(w *ConditionWait, reason Status) {
	w.result = OK
	if reason != OK && c.Withdraw(&w.Waiter) {
		w.result = reason
	}
}

// Enlist puts w at the back of the line. The caller holds the lock.
func (c *Condition) Enlist(w *Waiter) {
	observe.Note(observe.Trying, observe.Condition, c.address())
	c.line.lock()
	w.distant = !c.line.push(w)
	c.line.unlock()
}

// Await returns OK once w is notified. After TimedOut or Interrupted, w still has its place.
func (c *Condition) Await(w *Waiter, timeout int64, interruptible bool) Status {
	noteWaiting(timeout, observe.Condition, c.address())
	return noteOutcome(w.awaitFor(timeout, interruptible), observe.Condition, c.address())
}

// Withdraw takes w out of the line. It returns false if a notify came first.
func (c *Condition) Withdraw(w *Waiter) bool {
	c.line.lock()
	withdrawn := c.line.withdraw(w)
	c.line.unlock()
	if !withdrawn {
		w.sleep(unlimited())
	}
	return withdrawn
}

// QuickNotify succeeds if the caller holds the lock and there is nobody to notify.
func (c *Condition) QuickNotify(self uint64) bool {
	// One comparison for both questions: each branch is a tenth of the whole call.
	waiting := uint64(c.line.length.Load())
	if c.Lock != nil {
		unlocked := ^c.Lock.gate.state.Load() & held
		return waiting|unlocked == 0
	}
	return c.RLock != nil && waiting|(c.RLock.owner.Load()^self) == 0 // the xor is 0 for the owner
}

// Notify wakes the n longest waiting threads, or all if there are fewer.
//
// Those that are asleep wake only when the lock is released. Sooner, they would find it held and
// sleep a second time.
func (c *Condition) Notify(self uint64, n int64) Status {
	if n < 0 {
		return ErrInvalid
	}
	if status := c.checkLock(self); status != OK {
		return status
	}
	notified := c.claim(uint64(n))
	// A watcher must see them wait for the lock, in case it is never released.
	if lock := c.gate(); !observe.Watched && notified.moveSleepers(headWord(lock.address())) {
		lock.wakeHeadWordAtRelease()
	}
	notified.dismiss(granted)
	return OK
}

func (c *Condition) gate() *gate {
	if c.RLock != nil {
		return &c.RLock.lock.gate
	}
	return &c.Lock.gate
}

// Wake is Notify for a caller that has a lock of its own. It wakes at once.
func (c *Condition) Wake(n uint64) { c.claim(n).dismiss(granted) }

func (c *Condition) claim(n uint64) cohort {
	observe.Note(observe.Releasing, observe.Condition, c.address())
	if c.line.length.Load() == 0 {
		return 0
	}
	c.line.lock()
	notified := c.line.claim(n)
	c.line.unlock()
	return notified
}

// Waiting returns the number of threads that wait for a notify.
func (c *Condition) Waiting() uint32 { return c.line.count() }
