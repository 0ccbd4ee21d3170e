package core_test

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
)

// someAction stands for a C function. Core only asks whether there is one.
const someAction = 1

func newBarrier(t *testing.T, parties int64, action uintptr) *core.Barrier {
	b := garbage[core.Barrier]()
	requireOK(t, b.Init(parties, action, 0))
	return b
}

func waitAt(b *core.Barrier, timeout int64) core.Status {
	return b.Wait(fresh[core.Party](), timeout, false)
}

// gather starts waiters, and returns when all have arrived.
func gather(t *testing.T, b *core.Barrier, count uint32) (waiters []task[core.Status]) {
	for range count {
		waiters = append(waiters, start(func() core.Status { return waitAt(b, core.Forever) }))
	}
	until(t, func() bool { return b.Waiting() == count })
	return waiters
}

func requireAll(t *testing.T, want core.Status, waiters []task[core.Status]) {
	t.Helper()
	for _, waiter := range waiters {
		requireStatus(t, want, waiter.result(t))
	}
}

func TestBarrierChecksItsParties(t *testing.T) {
	b := newBarrier(t, 1, 0)
	for _, parties := range []int64{0, -1, core.MaxParties + 1} {
		requireStatus(t, core.ErrInvalid, b.Init(parties, 0, 0))
		requireStatus(t, core.ErrInvalid, waitAt(&core.Barrier{Parties: parties}, 0))
	}
	requireOK(t, waitAt(b, 0))
}

func TestBarrierGivesEachIndexOnceAfterTheAction(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		const parties, rounds = 4, 150
		b, actions := newBarrier(t, parties, someAction), 0
		var given [rounds][parties]atomic.Bool
		together(t, parties, func(uint64) {
			for round := range rounds {
				party := fresh[core.Party]()
				status := b.Wait(party, core.Forever, false)
				if status == core.RunAction {
					actions++
					assert.EqualValues(t, parties-1, party.Position())
					status = b.Finish(party, false)
				}
				assert.Equal(t, core.OK, status)
				assert.Equal(t, round+1, actions)
				assert.False(t, given[round][party.Position()].Swap(true))
			}
		})
	})
}

func TestBarrierTimeoutBreaksIt(t *testing.T) {
	requireTimesOut(t, func(timeout int64) core.Status { return waitAt(&core.Barrier{Parties: 2}, timeout) })

	b := newBarrier(t, 4, 0)
	waiters := gather(t, b, 2)
	requireStatus(t, core.TimedOut, waitAt(b, 1))
	requireAll(t, core.Broken, waiters)
	require.True(t, b.Broken())
}

func TestBarrierAbortLastsUntilReset(t *testing.T) {
	b := newBarrier(t, 3, 0)
	waiters := gather(t, b, 2)
	b.Abort()
	requireAll(t, core.Broken, waiters)
	requireStatus(t, core.Broken, waitAt(b, 0))
	b.Reset()

	waiters = gather(t, b, 2)
	b.Reset()
	requireAll(t, core.Broken, waiters)
	require.False(t, b.Broken())

	waiters = gather(t, b, 2)
	requireOK(t, waitAt(b, 0))
	requireAll(t, core.OK, waiters)
}

func TestBarrierBrokenDuringItsActionFailsTheGroup(t *testing.T) {
	for _, actionFails := range []bool{true, false} {
		b, last := newBarrier(t, 3, someAction), fresh[core.Party]()
		waiters := gather(t, b, 2)
		requireStatus(t, core.RunAction, b.Wait(last, 0, false))
		if !actionFails {
			b.Abort()
		}
		requireStatus(t, core.Broken, b.Finish(last, actionFails))
		requireAll(t, core.Broken, waiters)
		require.True(t, b.Broken())
		b.Reinit()
		require.False(t, b.Broken())
	}
}

func TestBarrierRunsNoActionAfterOneFailed(t *testing.T) {
	b, first := newBarrier(t, 2, someAction), fresh[core.Party]()
	waiters := gather(t, b, 1)
	requireStatus(t, core.RunAction, b.Wait(first, 0, false))

	waiters = append(waiters, gather(t, b, 1)...)
	waiters = append(waiters, start(func() core.Status { return waitAt(b, core.Forever) }))
	until(t, func() bool { return b.Waiting() == 0 })
	requireStatus(t, core.Broken, b.Finish(first, true))
	requireAll(t, core.Broken, waiters)
}
