package core_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
)

func TestEventFollowsItsFlag(t *testing.T) {
	e := garbage[core.Event]()
	e.Init()
	require.False(t, e.IsSet())
	requireTimesOut(t, func(timeout int64) core.Status { return e.Wait(timeout, false) })
	e.Set()
	e.Reinit()
	require.True(t, e.QuickWait())
	requireOK(t, e.Wait(0, false))
	e.Clear()
	requireStatus(t, core.TimedOut, e.Wait(0, false))
}

func TestEventSetThenClearWakesAllWhoWereWaiting(t *testing.T) {
	e := fresh[core.Event]()
	waiters := []task[core.Status]{start(func() core.Status { return e.Wait(core.Forever, false) })}
	until(t, e.HasSleeper)
	for range 5 {
		mark := e.Mark()
		waiters = append(waiters, start(func() core.Status { return e.WaitSince(mark, core.Forever, false) }))
	}
	e.Set()
	e.Clear()
	for _, waiter := range waiters {
		requireOK(t, waiter.result(t))
	}
	require.False(t, e.IsSet())
}

func TestEventPingPong(t *testing.T) {
	const rounds = 1000
	turns, strokes := fresh[[2]core.Event](), 0
	turns[0].Set()
	together(t, 2, func(self uint64) {
		side := int(self - 1)
		for range rounds {
			assert.Equal(t, core.OK, turns[side].Wait(core.Forever, false))
			turns[side].Clear()
			assert.Equal(t, side, strokes%2)
			strokes++
			turns[1-side].Set()
		}
	})
	require.Equal(t, 2*rounds, strokes)
}
