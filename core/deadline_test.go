package core_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"libpythread/core"
)

func TestDeadlineCountsDownToZeroAndNeverEarly(t *testing.T) {
	const timeout = 2 * time.Millisecond
	started := time.Now()
	deadline := core.DeadlineAfter(timeout.Microseconds())
	for last := timeout.Microseconds(); last != 0; {
		left := deadline.Timeout()
		require.True(t, left >= 0 && left <= last, "%d after %d", left, last)
		require.Less(t, time.Since(started), time.Minute)
		last = left
	}
	require.GreaterOrEqual(t, time.Since(started), timeout)
}

func TestDeadlineBeyondTheClockIsForever(t *testing.T) {
	for _, timeout := range []int64{core.Forever, math.MaxInt64} {
		require.EqualValues(t, core.Forever, core.DeadlineAfter(timeout).Timeout())
	}
}
