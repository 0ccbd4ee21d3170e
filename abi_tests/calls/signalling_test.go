package calls

import (
	"math"
	"testing"

	"github.com/ebitengine/purego"
	"github.com/stretchr/testify/assert"
)

func TestConditionNotifiesInOrder(t *testing.T) {
	lock := create(t, "lock")
	cond := create(t, "cond", lock)
	var waiters []pending
	for waiting := 1; waiting <= 3; waiting++ {
		waiters = append(waiters, spawn(func() int {
			call("pythread_lock_acquire", lock, forever, 0)
			defer call("pythread_lock_release", lock)
			return call("pythread_cond_wait", cond, forever, 0)
		}))
		until(t, waiting, "pythread_cond_waiting", cond)
	}

	expect(t, ok, "pythread_lock_acquire", lock, forever, 0)
	expect(t, errInvalid, "pythread_cond_notify", cond, -1)
	expect(t, ok, "pythread_cond_notify", cond, 1)
	expect(t, ok, "pythread_lock_release", lock)
	waiters[0].expect(t, ok)
	expect(t, 2, "pythread_cond_waiting", cond)

	expect(t, ok, "pythread_lock_acquire", lock, forever, 0)
	expect(t, ok, "pythread_cond_notify_all", cond)
	expect(t, ok, "pythread_lock_release", lock)
	waiters[1].expect(t, ok)
	waiters[2].expect(t, ok)
}

func TestConditionOverRLock(t *testing.T) {
	self, lock, cond := pin(t), create(t, "rlock"), allocate(t, "cond")
	expect(t, errNull, "pythread_cond_init", cond, nil)
	expect(t, errNull, "pythread_cond_init_rlock", cond, nil)
	expect(t, ok, "pythread_cond_init_rlock", cond, lock)
	expect(t, errLockNotHeld, "pythread_cond_wait", cond, forever, 0)
	expect(t, errLockNotHeld, "pythread_cond_notify", cond, 1)

	expect(t, ok, "pythread_rlock_acquire_restore", lock, 3, 0, 0)
	elsewhere("pythread_cond_notify_all", cond).expect(t, errLockNotHeld)
	expectTimeout(t, timedOut, "pythread_cond_wait", cond)
	expectHolders(t, "pythread_rlock_holder", lock, self, 3)

	expect(t, ok, "pythread_cond_reinit", cond)
	expectHolders(t, "pythread_rlock_holder", lock, 0, 0)
}

func TestSemaphore(t *testing.T) {
	sem := create(t, "sem", 1)
	expect(t, ok, "pythread_sem_acquire", sem, 0, 0)
	waiter := elsewhere("pythread_sem_acquire", sem, forever, 0)
	expectTimeout(t, timedOut, "pythread_sem_acquire", sem)
	expect(t, errInvalid, "pythread_sem_release", sem, 0)
	expect(t, ok, "pythread_sem_release", sem, maxPermits)
	waiter.expect(t, ok)

	expect(t, errOverflow, "pythread_sem_release", sem, 2)
	expect(t, ok, "pythread_sem_release", sem, 1)
	expect(t, errOverflow, "pythread_sem_release", sem, 1)
	expect(t, errOverflow, "pythread_sem_release", sem, math.MaxInt64)
	expect(t, errInvalid, "pythread_sem_init", sem, -1)
	expect(t, errOverflow, "pythread_sem_init", sem, maxPermits+1)
	expect(t, maxPermits, "pythread_sem_value", sem)
}

func TestBoundedSemaphore(t *testing.T) {
	sem := allocate(t, "sem")
	expect(t, ok, "pythread_sem_init_bounded", sem, 2)
	expect(t, errBound, "pythread_sem_release", sem, 1)
	expect(t, ok, "pythread_sem_acquire", sem, 0, 0)
	expect(t, ok, "pythread_sem_reinit", sem)
	expect(t, errBound, "pythread_sem_release", sem, 2)
	expect(t, 1, "pythread_sem_value", sem)
}

func TestEvent(t *testing.T) {
	event := create(t, "event")
	expect(t, 0, "pythread_event_is_set", event)
	waiter := elsewhere("pythread_event_wait", event, forever, 0)
	expectTimeout(t, timedOut, "pythread_event_wait", event)
	expect(t, ok, "pythread_event_set", event)
	waiter.expect(t, ok)

	expect(t, ok, "pythread_event_reinit", event)
	expect(t, 1, "pythread_event_is_set", event)
	expect(t, ok, "pythread_event_clear", event)
	expect(t, timedOut, "pythread_event_wait", event, 0, 0)
}

// waitAt starts the first waiter at a barrier, and returns once it has arrived.
func waitAt(t *testing.T, barrier object, index *int32) pending {
	t.Helper()
	waiter := elsewhere("pythread_barrier_wait", barrier, index, forever, 0)
	until(t, 1, "pythread_barrier_waiting", barrier)
	return waiter
}

func TestBarrierRunsItsAction(t *testing.T) {
	const argument = 1<<40 + 7
	var arguments []int
	failSecondTime := purego.NewCallback(func(argument int) int32 {
		arguments = append(arguments, argument)
		return int32(len(arguments) - 1)
	})
	barrier := create(t, "barrier", 2, failSecondTime, argument)
	expect(t, 2, "pythread_barrier_parties", barrier)

	for _, result := range []int{ok, broken} {
		indexes := []int32{9, 9}
		first := waitAt(t, barrier, &indexes[0])
		expect(t, result, "pythread_barrier_wait", barrier, &indexes[1], forever, 0)
		first.expect(t, result)
		assert.Equal(t, map[int][]int32{ok: {0, 1}, broken: {9, 9}}[result], indexes)
	}
	assert.Equal(t, []int{argument, argument}, arguments)
	expect(t, 1, "pythread_barrier_broken", barrier)
}

func TestBarrierBreaks(t *testing.T) {
	barrier := create(t, "barrier", 2, nil, nil)
	expect(t, errInvalid, "pythread_barrier_init", barrier, 0, nil, nil)
	expect(t, errInvalid, "pythread_barrier_init", barrier, math.MaxInt32+1, nil, nil)

	waiter := waitAt(t, barrier, nil)
	expect(t, ok, "pythread_barrier_reset", barrier)
	waiter.expect(t, broken)
	expect(t, 0, "pythread_barrier_broken", barrier)

	waiter = waitAt(t, barrier, nil)
	expect(t, ok, "pythread_barrier_abort", barrier)
	waiter.expect(t, broken)
	expect(t, broken, "pythread_barrier_wait", barrier, nil, forever, 0)

	expect(t, ok, "pythread_barrier_reinit", barrier)
	expectTimeout(t, timedOut, "pythread_barrier_wait", barrier, nil)
	expect(t, 1, "pythread_barrier_broken", barrier)
}
