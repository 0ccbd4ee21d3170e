package core_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"libpythread/core"
)

func TestLockIsNotReentrantAndAnyThreadReleasesIt(t *testing.T) {
	l := fresh[core.Lock]()
	require.False(t, l.Locked())
	requireOK(t, l.Acquire(0, false))
	require.True(t, l.Locked())
	requireStatus(t, core.TimedOut, l.Acquire(0, false))
	requireOK(t, start(l.Release).result(t))
	require.False(t, l.Locked())
}

func TestLockReleasedTooOftenAdmitsOne(t *testing.T) {
	l := fresh[core.Lock]()
	require.False(t, l.QuickRelease())
	requireStatus(t, core.ErrNotLocked, l.Release())
	require.True(t, l.QuickAcquire())
	require.False(t, l.QuickAcquire())
}

func TestLockQuickReleaseLeavesSleepersToTheFullPath(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		l := fresh[core.Lock]()
		require.True(t, l.QuickAcquire())
		waiter := start(func() core.Status { return l.Acquire(core.Forever, false) })
		until(t, l.Gate().HasSleeper)
		require.False(t, l.QuickRelease())
		requireOK(t, l.Release())
		requireOK(t, waiter.result(t))
	})
}

func TestLockInitIgnoresWhatTheMemoryHeld(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		l := garbage[core.Lock]()
		l.Init()
		require.True(t, l.QuickAcquire())
		requireStatus(t, core.TimedOut, l.Acquire(1, false))
		requireOK(t, l.Release())
	})
}

func requireHolder(t *testing.T, r *core.RLock, owner, depth uint64) {
	t.Helper()
	gotOwner, gotDepth := r.Holder()
	require.Equal(t, [2]uint64{owner, depth}, [2]uint64{gotOwner, gotDepth})
}

func TestRLockCountsItsOwnersAcquires(t *testing.T) {
	r := garbage[core.RLock]()
	r.Init()
	requireHolder(t, r, 0, 0)
	require.True(t, r.QuickAcquire(me))
	require.True(t, r.QuickAcquire(me))
	requireOK(t, r.Acquire(me, 0, false))
	requireHolder(t, r, me, 3)
	require.True(t, r.QuickRelease(me))
	requireOK(t, r.Release(me))
	requireStatus(t, core.TimedOut, r.Acquire(you, 0, false))
	require.True(t, r.QuickRelease(me))
	requireHolder(t, r, 0, 0)
	requireOK(t, r.Acquire(you, 0, false))
}

func TestRLockRefusesAStranger(t *testing.T) {
	r := fresh[core.RLock]()
	requireStatus(t, core.ErrNotOwner, r.Release(me))
	requireOK(t, r.Acquire(me, 0, false))
	require.False(t, r.OwnedBy(you))
	require.False(t, r.QuickRelease(you))
	requireStatus(t, core.ErrNotOwner, r.Release(you))
	_, status := r.ReleaseSave(you)
	requireStatus(t, core.ErrNotOwner, status)
	requireHolder(t, r, me, 1)
}

func TestRLockSavesAndRestoresItsDepth(t *testing.T) {
	r := fresh[core.RLock]()
	requireStatus(t, core.ErrInvalid, r.AcquireRestore(me, 0, 0, false))
	requireOK(t, r.AcquireRestore(me, 5, 0, false))
	requireStatus(t, core.ErrDeadlock, r.AcquireRestore(me, 1, core.Forever, false))
	depth, status := r.ReleaseSave(me)
	requireOK(t, status)
	require.EqualValues(t, 5, depth)
	requireOK(t, r.Acquire(you, 0, false))
	requireHolder(t, r, you, 1)
}

func TestRLockRefusesOverflow(t *testing.T) {
	r := fresh[core.RLock]()
	requireOK(t, r.AcquireRestore(me, math.MaxUint64-1, 0, false))
	requireOK(t, r.Acquire(me, 0, false))
	require.False(t, r.QuickAcquire(me))
	requireStatus(t, core.ErrOverflow, r.Acquire(me, 0, false))
	requireHolder(t, r, me, math.MaxUint64)
}

func TestRLockKeepsItsOwnerWhenAQuickReleaseDeclines(t *testing.T) {
	r := fresh[core.RLock]()
	require.True(t, r.QuickAcquire(me))
	waiter := start(func() core.Status { return r.Acquire(you, core.Forever, false) })
	until(t, r.Gate().HasSleeper)
	require.False(t, r.QuickRelease(me))
	requireOK(t, r.Release(me))
	requireOK(t, waiter.result(t))
}

func TestPolicyIsChosenByItsExactName(t *testing.T) {
	require.Equal(t, []string{"adaptive", "fifo", "barging"}, policyNames())
	require.Equal(t, "adaptive", core.ActivePolicyName())
	underPolicies(t, []string{"fifo"}, func(t *testing.T) {
		for _, name := range []string{"", "FIFO", "adaptiv", "adaptive\x00", "bargain"} {
			require.False(t, core.ChoosePolicy(name), name)
			require.Equal(t, "fifo", core.ActivePolicyName())
		}
	})
}
