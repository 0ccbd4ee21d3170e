package calls

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

// expectHolders checks a function that reports an ident and a count.
func expectHolders(t *testing.T, name string, lock object, ident, count uint64) {
	t.Helper()
	got := []uint64{9, 9}
	expect(t, ok, name, lock, &got[0], &got[1])
	require.Equal(t, []uint64{ident, count}, got, name)
	expect(t, ok, name, lock, nil, nil)
}

func TestLock(t *testing.T) {
	lock := create(t, "lock")
	expect(t, 0, "pythread_lock_locked", lock)
	expect(t, errNotLocked, "pythread_lock_release", lock)
	expect(t, ok, "pythread_lock_acquire", lock, 0, 0)
	expect(t, 1, "pythread_lock_locked", lock)
	expect(t, timedOut, "pythread_lock_acquire", lock, 0, 0)

	waiter := elsewhere("pythread_lock_acquire", lock, forever, 0)
	expectTimeout(t, timedOut, "pythread_lock_acquire", lock)
	expect(t, ok, "pythread_lock_release", lock)
	waiter.expect(t, ok)

	expect(t, 1, "pythread_lock_locked", lock)
	expect(t, ok, "pythread_lock_reinit", lock)
	expect(t, 0, "pythread_lock_locked", lock)
}

func TestRLock(t *testing.T) {
	self, lock := pin(t), create(t, "rlock")
	expect(t, errNotOwner, "pythread_rlock_release", lock)
	expect(t, ok, "pythread_rlock_acquire", lock, forever, 0)
	expect(t, ok, "pythread_rlock_acquire", lock, 0, 0)
	expect(t, 1, "pythread_rlock_is_owned", lock)
	expectHolders(t, "pythread_rlock_holder", lock, self, 2)

	elsewhere("pythread_rlock_is_owned", lock).expect(t, 0)
	elsewhere("pythread_rlock_release", lock).expect(t, errNotOwner)
	elsewhere("pythread_rlock_acquire", lock, brief, 0).expect(t, timedOut)

	expect(t, ok, "pythread_rlock_release", lock)
	expectHolders(t, "pythread_rlock_holder", lock, self, 1)
	expect(t, ok, "pythread_rlock_reinit", lock)
	expectHolders(t, "pythread_rlock_holder", lock, 0, 0)
}

func TestRLockSaveAndRestore(t *testing.T) {
	self, lock := pin(t), create(t, "rlock")
	const deepest = uint64(math.MaxUint64)
	var count uint64
	expect(t, errNotOwner, "pythread_rlock_release_save", lock, &count)
	expect(t, errInvalid, "pythread_rlock_acquire_restore", lock, 0, 0, 0)
	expect(t, ok, "pythread_rlock_acquire_restore", lock, deepest, 0, 0)
	expect(t, errDeadlock, "pythread_rlock_acquire_restore", lock, 1, forever, 0)
	expect(t, errOverflow, "pythread_rlock_acquire", lock, forever, 0)
	expect(t, errNull, "pythread_rlock_release_save", lock, nil)
	expectHolders(t, "pythread_rlock_holder", lock, self, deepest)

	expect(t, ok, "pythread_rlock_release_save", lock, &count)
	require.Equal(t, deepest, count)
	elsewhere("pythread_rlock_acquire", lock, 0, 0).expect(t, ok)
	expectTimeout(t, timedOut, "pythread_rlock_acquire_restore", lock, 1)
}

func TestRWLock(t *testing.T) {
	self, lock := pin(t), create(t, "rwlock")
	expect(t, errNotLocked, "pythread_rwlock_release_read", lock)
	expect(t, errNotOwner, "pythread_rwlock_release_write", lock)

	expect(t, ok, "pythread_rwlock_acquire_write", lock, 0, 0)
	expectHolders(t, "pythread_rwlock_holders", lock, self, 0)
	expect(t, errDeadlock, "pythread_rwlock_acquire_write", lock, forever, 0)
	expect(t, errDeadlock, "pythread_rwlock_acquire_read", lock, forever, 0)
	elsewhere("pythread_rwlock_release_write", lock).expect(t, errNotOwner)
	reader := elsewhere("pythread_rwlock_acquire_read", lock, forever, 0)
	elsewhere("pythread_rwlock_acquire_read", lock, brief, 0).expect(t, timedOut)
	expect(t, ok, "pythread_rwlock_release_write", lock)
	reader.expect(t, ok)

	expect(t, ok, "pythread_rwlock_acquire_read", lock, 0, 0)
	expectHolders(t, "pythread_rwlock_holders", lock, 0, 2)
	expect(t, ok, "pythread_rwlock_release_read", lock)
	expectTimeout(t, timedOut, "pythread_rwlock_acquire_write", lock)
	expect(t, ok, "pythread_rwlock_reinit", lock)
	expectHolders(t, "pythread_rwlock_holders", lock, 0, 0)
}
