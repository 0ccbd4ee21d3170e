package core_test

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
)

const maxPermits = int64(core.MaxPermits)

func TestSemaphoreInitChecksItsValue(t *testing.T) {
	s := garbage[core.Semaphore]()
	requireOK(t, s.Init(3, false))
	requireStatus(t, core.ErrInvalid, s.Init(-1, false))
	requireStatus(t, core.ErrOverflow, s.Init(maxPermits+1, true))
	require.EqualValues(t, 3, s.Value())
}

func TestSemaphoreMayPassItsFirstValue(t *testing.T) {
	s := fresh[core.Semaphore]()
	requireOK(t, s.Init(1, false))
	require.True(t, s.QuickRelease())
	requireOK(t, s.Release(5))
	require.EqualValues(t, 7, s.Value())
}

func TestSemaphoreReleaseIsAllOrNone(t *testing.T) {
	s := fresh[core.Semaphore]()
	requireOK(t, s.Init(maxPermits-1, false))
	requireStatus(t, core.ErrInvalid, s.Release(0))
	requireStatus(t, core.ErrInvalid, s.Release(math.MinInt64))
	requireStatus(t, core.ErrOverflow, s.Release(2))
	requireStatus(t, core.ErrOverflow, s.Release(math.MaxInt64))
	require.True(t, s.QuickRelease())
	require.False(t, s.QuickRelease())
	require.Equal(t, core.MaxPermits, s.Value())
}

func TestBoundedSemaphoreKeepsItsBound(t *testing.T) {
	s := fresh[core.Semaphore]()
	requireOK(t, s.Init(0, true))
	require.False(t, s.QuickRelease())
	requireStatus(t, core.ErrBound, s.Release(1))

	requireOK(t, s.Init(2, true))
	require.True(t, s.QuickAcquire())
	s.Reinit()
	requireStatus(t, core.ErrBound, s.Release(2))
	requireOK(t, s.Release(1))
	require.EqualValues(t, 2, s.Value())
}

func TestSemaphoreReleaseOfNAdmitsN(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		s := fresh[core.Semaphore]()
		var admitted atomic.Int64
		for range 7 {
			go func() {
				assert.Equal(t, core.OK, s.Acquire(core.Forever, false))
				admitted.Add(1)
			}()
		}
		until(t, s.Gate().HasSleeper)
		var released int64
		for _, n := range []int64{3, 1, 3} {
			requireOK(t, s.Release(n))
			released += n
			until(t, func() bool { return admitted.Load() >= released })
			require.Equal(t, released, admitted.Load())
			require.Zero(t, s.Value())
		}
	})
}

func TestSemaphoreConservesPermitsUnderTimeouts(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		const permits = 3
		s := fresh[core.Semaphore]()
		requireOK(t, s.Init(permits, true))
		var out atomic.Int64
		together(t, 8, func(uint64) {
			for round := range int64(300) {
				var taken int64
				for taken < 2 && s.Acquire(round%50, false) == core.OK {
					taken++
					assert.LessOrEqual(t, out.Add(1), int64(permits))
				}
				if out.Add(-taken); taken > 0 {
					assert.Equal(t, core.OK, s.Release(taken))
				}
			}
		})
		require.EqualValues(t, permits, s.Value())
		require.True(t, s.QuickAcquire())
	})
}
