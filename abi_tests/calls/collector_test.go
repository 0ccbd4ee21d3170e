package calls

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ebitengine/purego"
	"github.com/stretchr/testify/assert"

	"libpythread/abi_tests/internal/project"
)

// The library has a Go runtime of its own, dormant or live. The usual way for two in one process
// to fail is a crash in the collector, so the work is done in a child.
func TestInsideAGoProgramThatCollectsGarbage(t *testing.T) {
	const childMark = "PYTHREAD_TEST_CHILD"
	if os.Getenv(childMark) != "" {
		contendWhileCollecting(t)
		return
	}
	child := project.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=3m")
	assert.Contains(t, child.With(childMark+"=1").Run(t), "--- PASS: "+t.Name())
}

// contendWhileCollecting has goroutines, and threads that the library started and that call back
// into Go, take turns at rebuilding one list until the collector has run many times.
func contendWhileCollecting(t *testing.T) {
	const workers, leastRounds, collections = 4, 2000, 200
	type node struct {
		next   *node
		number int
		_      [512]byte
	}
	var (
		lock, sem = allocateLock(t), create(t, "sem", 2)
		list      = &node{} // guarded by lock
		rounds    atomic.Int64
		collected atomic.Bool
	)
	work := func() {
		for round := 0; round < leastRounds || !collected.Load(); round++ {
			assert.Equal(t, ok, call("pythread_sem_acquire", sem, forever, 0))
			assert.Equal(t, 1, call("PyThread_acquire_lock", lock, 1))
			number := list.number
			if round%16 == 0 {
				runtime.Gosched() // so that the others must sleep
			}
			list.next = nil
			list = &node{next: list, number: number + 1}
			call("PyThread_release_lock", lock)
			assert.Equal(t, ok, call("pythread_sem_release", sem, 1))
			rounds.Add(1)
		}
	}

	debug.SetGCPercent(1)
	var running sync.WaitGroup
	callback := purego.NewCallback(func(uintptr) { work() })
	for range workers {
		running.Go(work)
		_, handle := startJoinable(t, callback, nil)
		running.Go(func() { assert.Zero(t, call("PyThread_join_thread", handle)) })
	}
	for range collections {
		runtime.GC()
	}
	collected.Store(true)
	running.Wait()
	assert.EqualValues(t, rounds.Load(), list.number)
	expect(t, 2, "pythread_sem_value", sem)
}
