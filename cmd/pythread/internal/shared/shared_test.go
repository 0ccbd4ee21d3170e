//go:build linux

package shared

import (
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"libpythread/internal/record"
)

func create(t *testing.T, events uint) *Memory {
	memory, err := Create(record.WantEvents, events)
	require.NoError(t, err)
	t.Cleanup(memory.Close)
	return memory
}

func TestEveryEventIsDeliveredInOrderOrCountedAsDropped(t *testing.T) {
	const writers, each = 4, 50_000
	memory := create(t, 64)
	var group sync.WaitGroup
	for writer := range uint32(writers) {
		group.Go(func() {
			for n := int64(1); n <= each; n++ {
				memory.Append(&record.Event{Actor: record.Actor{TID: writer}, Time: n, Object: uint64(n)})
			}
		})
	}
	done := make(chan struct{})
	go func() { group.Wait(); close(done) }()

	var delivered uint64
	var latest [writers]int64
	for last := false; !last; {
		select {
		case <-done:
			last = true
		default:
		}
		memory.Drain(last, func(e *record.Event) {
			require.Equal(t, uint64(e.Time), e.Object, "a torn event")
			require.Greater(t, e.Time, latest[e.TID])
			latest[e.TID] = e.Time
			delivered++
		})
	}
	require.Equal(t, uint64(writers*each), delivered+memory.DroppedEvents)
}

func TestAWriterThatDiedHoldsUpTheRingOnlyForAWhile(t *testing.T) {
	memory := create(t, 4)
	memory.Begun++
	require.True(t, memory.Append(&record.Event{Object: 7}))
	var seen []uint64
	visit := func(e *record.Event) { seen = append(seen, e.Object) }

	memory.Drain(false, visit)
	require.Empty(t, seen)
	memory.stalled = time.Now().Add(-2 * patience)
	memory.Drain(false, visit)
	require.Equal(t, []uint64{7}, seen)
	require.EqualValues(t, 1, memory.DroppedEvents)
}

func TestAProcessWithoutTheMemoryIsAStranger(t *testing.T) {
	parent := uint32(os.Getppid())
	require.False(t, create(t, 1).MappedBy(record.Actor{PID: parent, TID: parent}))
}

func TestFullTablesRefuseAndCount(t *testing.T) {
	memory := create(t, 1)
	for i := range memory.Waits {
		memory.Waits[i].Thread = 1
	}
	require.Nil(t, memory.ClaimWait(2))
	for object := uint64(8); memory.AddLock(record.Actor{Process: 1}, object) != nil; object += 8 {
	}
	require.EqualValues(t, 2, memory.DroppedEntries)
	require.NotSame(t, memory.FindLock(1, 8), memory.FindLock(1, 16))
	require.Nil(t, memory.FindLock(2, 8))

	require.NotZero(t, memory.Allocate(8))
	require.Zero(t, memory.Allocate(1<<30))
}

func TestLocksThatComeAndGoNeverFillTheTable(t *testing.T) {
	const alive, size = 100_000, 48
	memory, ended, running := create(t, 1), record.Actor{Process: 1, PID: 10}, record.Actor{Process: 2, PID: 20}
	memory.AddLock(ended, size)
	for i := uint64(1); i < 2_000_000; i++ {
		memory.AddLock(running, i*size).Holder = i
		if i > alive {
			if memory.FindLock(running.Process, (i-alive)*size).Holder != i-alive {
				t.Fatalf("lock %d has another's entry", i-alive)
			}
			memory.RemoveLock(running.Process, (i-alive)*size)
		}
	}
	memory.SweepLocks(func(pid uint32) bool { return pid == ended.PID })
	require.Nil(t, memory.FindLock(ended.Process, size))
	require.NotNil(t, memory.FindLock(running.Process, 1_999_999*size))
}
