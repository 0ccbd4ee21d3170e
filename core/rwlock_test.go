package core_test

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
)

func requireHolders(t *testing.T, rw *core.RWLock, writer, readers uint64) {
	t.Helper()
	gotWriter, gotReaders := rw.Holders()
	require.Equal(t, [2]uint64{writer, readers}, [2]uint64{gotWriter, gotReaders})
}

// join starts an acquire, and returns when that has its place at the back of the line.
func join(t *testing.T, rw *core.RWLock, acquire func(uint64, int64, bool) core.Status) task[core.Status] {
	before := rw.Gate().InLine()
	waiter := start(func() core.Status { return acquire(you, core.Forever, false) })
	until(t, func() bool { return rw.Gate().InLine() > before })
	return waiter
}

func TestRWLockAdmitsReadersOrOneWriter(t *testing.T) {
	rw := garbage[core.RWLock]()
	rw.Init()
	require.True(t, rw.QuickAcquireRead())
	requireOK(t, rw.AcquireRead(you, 0, false))
	requireHolders(t, rw, 0, 2)
	require.False(t, rw.QuickAcquireWrite(me))
	requireTimesOut(t, func(timeout int64) core.Status { return rw.AcquireWrite(me, timeout, false) })
	require.True(t, rw.QuickReleaseRead())
	requireOK(t, rw.ReleaseRead())

	require.True(t, rw.QuickAcquireWrite(me))
	requireHolders(t, rw, me, 0)
	require.False(t, rw.QuickAcquireRead())
	requireTimesOut(t, func(timeout int64) core.Status { return rw.AcquireRead(you, timeout, false) })
	require.True(t, rw.QuickReleaseWrite(me))
}

func TestRWLockRefusesMisuse(t *testing.T) {
	rw := fresh[core.RWLock]()
	requireStatus(t, core.ErrNotLocked, rw.ReleaseRead())
	requireStatus(t, core.ErrNotOwner, rw.ReleaseWrite(me))
	requireOK(t, rw.AcquireWrite(me, 0, false))
	requireStatus(t, core.ErrDeadlock, rw.AcquireWrite(me, 0, false))
	requireStatus(t, core.ErrDeadlock, rw.AcquireRead(me, 0, false))
	require.False(t, rw.QuickReleaseRead())
	requireStatus(t, core.ErrNotLocked, rw.ReleaseRead())
	require.False(t, rw.QuickReleaseWrite(you))
	requireStatus(t, core.ErrNotOwner, rw.ReleaseWrite(you))
	requireHolders(t, rw, me, 0)
}

func TestRWLockRefusesTooManyReaders(t *testing.T) {
	rw := fresh[core.RWLock]()
	rw.SetReaders(core.MaxReaders - 1)
	require.True(t, rw.QuickAcquireRead())
	require.False(t, rw.QuickAcquireRead())
	requireStatus(t, core.ErrOverflow, rw.AcquireRead(me, 0, false))
	requireHolders(t, rw, 0, core.MaxReaders)
	requireOK(t, rw.ReleaseRead())
	requireOK(t, rw.AcquireRead(me, 0, false))
}

func TestRWLockWriterStarvation(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		rw := fresh[core.RWLock]()
		requireOK(t, rw.AcquireRead(me, 0, false))
		writer := join(t, rw, rw.AcquireWrite)
		require.False(t, rw.QuickAcquireRead())
		requireStatus(t, core.TimedOut, rw.AcquireRead(me, 0, false))
		requireOK(t, rw.ReleaseRead())
		requireOK(t, writer.result(t))
	})
}

func TestRWLockReaderStarvation(t *testing.T) {
	underEachPolicy(t, func(t *testing.T) {
		rw := fresh[core.RWLock]()
		requireOK(t, rw.AcquireWrite(me, 0, false))
		readers := []task[core.Status]{join(t, rw, rw.AcquireRead), join(t, rw, rw.AcquireRead)}
		writer := join(t, rw, rw.AcquireWrite)
		require.False(t, rw.QuickReleaseWrite(me))
		requireOK(t, rw.ReleaseWrite(me))
		requireStatus(t, core.TimedOut, rw.AcquireWrite(me, 0, false))
		requireAll(t, core.OK, readers)
		requireHolders(t, rw, 0, 2)
		requireOK(t, rw.ReleaseRead())
		requireOK(t, rw.ReleaseRead())
		requireOK(t, writer.result(t))
	})
}

func TestRWLockReadersSeeWholeWrites(t *testing.T) {
	rw := fresh[core.RWLock]()
	var pair [2]int
	var writes atomic.Int64
	together(t, 6, func(self uint64) {
		for round := range uint64(400) {
			timeout := int64(round%40) - 10
			if (round+self)%4 == 0 && rw.AcquireWrite(self, timeout, false) == core.OK {
				pair[0]++
				writes.Add(1)
				pair[1]++
				assert.Equal(t, core.OK, rw.ReleaseWrite(self))
			} else if rw.AcquireRead(self, timeout, false) == core.OK {
				assert.Equal(t, pair[0], pair[1])
				assert.Equal(t, core.OK, rw.ReleaseRead())
			}
		}
	})
	require.EqualValues(t, writes.Load(), pair[1])
	require.True(t, rw.QuickAcquireWrite(me))
}
