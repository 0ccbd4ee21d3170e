package core_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"libpythread/core"
)

// Go cannot fork, so these tests make what a child would inherit and then call AfterFork.

func TestGenerationAlwaysChangesAndSkipsZero(t *testing.T) {
	for range math.MaxUint16 + 2 {
		before := core.Generation()
		if core.AfterFork(); core.Generation() == before || core.Generation() == 0 {
			t.Fatalf("generation %d follows %d", core.Generation(), before)
		}
	}
}

func TestChildNeverWaitsBehindTheParentsWaiters(t *testing.T) {
	forMutexes(t, policyNames(), func(t *testing.T, newMutex func() mutex) {
		parent, child := newMutex().held(t), newMutex().held(t)
		absent := parent.visit(you, core.Forever, nothing)
		until(t, parent.gate.HasSleeper)
		parent.gate.CopyTo(child.gate)
		requireOK(t, parent.release(me))
		requireOK(t, absent.result(t))

		core.AfterFork()
		requireStatus(t, core.TimedOut, child.acquire(you, 0, false))
		requireOK(t, child.release(me))
		requireOK(t, child.acquire(me, 0, false))
		waiter := child.visit(you, core.Forever, nothing)
		until(t, child.gate.HasSleeper)
		requireOK(t, child.release(me))
		requireOK(t, waiter.result(t))
	})
}

func TestChildSpendsNoNotifyOnTheParentsWaiters(t *testing.T) {
	c, inherited, own := fresh[core.Condition](), fresh[core.Waiter](), fresh[core.Waiter]()
	c.Enlist(inherited)
	core.AfterFork()
	c.Enlist(own)
	require.True(t, c.Withdraw(inherited), "a wait that the fork interrupted can still be ended")
	require.EqualValues(t, 1, c.Waiting())
	c.Wake(1)
	requireOK(t, c.Await(own, 0, false))
	requireStatus(t, core.TimedOut, c.Await(inherited, 0, false))
}

func TestChildGathersANewGroup(t *testing.T) {
	b, inherited := newBarrier(t, 2, 0), fresh[core.Party]()
	requireStatus(t, core.Pending, b.Arrive(inherited))
	core.AfterFork()
	require.Zero(t, b.Waiting())
	waiters := gather(t, b, 1)
	requireOK(t, waitAt(b, 0))
	requireAll(t, core.OK, waiters)
	requireStatus(t, core.TimedOut, b.Await(inherited, 0, false))
}

func TestActionThatForksLeavesItsGroupAlone(t *testing.T) {
	b, inherited, last := newBarrier(t, 2, someAction), fresh[core.Party](), fresh[core.Party]()
	requireStatus(t, core.Pending, b.Arrive(inherited))
	requireStatus(t, core.RunAction, b.Arrive(last))
	core.AfterFork()
	requireOK(t, b.Finish(last, false))
	requireStatus(t, core.TimedOut, b.Await(inherited, 0, false))
}

func TestChildDoesNotWaitForTheParentsAction(t *testing.T) {
	b, own := newBarrier(t, 1, someAction), fresh[core.Party]()
	requireStatus(t, core.RunAction, waitAt(b, 0))
	core.AfterFork()
	requireStatus(t, core.RunAction, start(func() core.Status { return b.Arrive(own) }).result(t))
	requireOK(t, b.Finish(own, false))
}
