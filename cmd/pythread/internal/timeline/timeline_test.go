//go:build linux

package timeline

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAShortRunIsKeptExactly(t *testing.T) {
	var line Timeline
	lane := line.NewLane(nil)
	line.Add(lane, Running, nil, 0, 1)
	line.Add(lane, Idle, nil, 1, 3)
	require.Len(t, lane.Segments, 2)
	require.Equal(t, [States]int64{Idle: 2}, lane.Segments[1].Time)
}

func TestALongRunKeepsItsTotalsInBoundedRoom(t *testing.T) {
	const turns, running, waiting = 5 * maxSegments, 300, 700
	var line Timeline
	lanes := []*Lane{line.NewLane(nil), line.NewLane(nil)}
	for turn := range int64(turns) {
		start := turn * (running + waiting)
		line.Add(lanes[turn%2], Running, nil, start, start+running)
		line.Add(lanes[turn%2], WaitsForGIL, nil, start+running, start+running+waiting)
	}
	for _, lane := range lanes {
		require.LessOrEqual(t, len(lane.Segments), maxSegments/2+1)
		require.Greater(t, len(lane.Segments), maxSegments/8)
		var whole Segment
		for i := range lane.Segments {
			require.GreaterOrEqual(t, lane.Segments[i].Start, whole.End)
			whole.absorb(&lane.Segments[i])
		}
		require.Equal(t, [States]int64{Running: turns / 2 * running, WaitsForGIL: turns / 2 * waiting}, whole.Time)
	}
}

func TestThreadsBeyondTheLimitAreCounted(t *testing.T) {
	var line Timeline
	for range maxLanes {
		require.NotNil(t, line.NewLane(nil))
	}
	require.Nil(t, line.NewLane(nil))
	require.Equal(t, 1, line.Omitted)
}
