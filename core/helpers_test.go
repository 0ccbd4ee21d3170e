package core_test

import (
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"

	"libpythread/core"
	"libpythread/internal/ccall"
)

const (
	watchdog = time.Minute

	// The idents of threads. Core takes the caller's word for who it is.
	me, you uint64 = 1, 2

	shortWait    = 20 * time.Millisecond
	shortTimeout = int64(shortWait / time.Microsecond)
)

// fresh returns a zero value that stays at one address, as an object in C memory does.
func fresh[T any]() *T { return ccall.Pin(new(T)) }

// garbage is fresh for memory that has had another use. T must hold no pointers.
func garbage[T any]() *T {
	object := fresh[T]()
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(object)), unsafe.Sizeof(*object))
	for i := range bytes {
		bytes[i] = 0xa5
	}
	return object
}

// task is a call that runs beside the test.
type task[T any] chan T

func start[T any](call func() T) task[T] {
	result := make(task[T], 1)
	go func() { result <- call() }()
	return result
}

func (c task[T]) result(t *testing.T) (result T) {
	t.Helper()
	select {
	case result = <-c:
	case <-time.After(watchdog):
		t.Fatal("the call never returned")
	}
	return result
}

func (c task[T]) returned() bool { return len(c) > 0 }

// together runs body on several threads, and waits for them all.
func together(t *testing.T, threads int, body func(self uint64)) {
	t.Helper()
	var group sync.WaitGroup
	for i := range threads {
		group.Go(func() { body(uint64(i + 1)) })
	}
	start(func() bool { group.Wait(); return true }).result(t)
}

func until(t *testing.T, reached func() bool) {
	t.Helper()
	for deadline := time.Now().Add(watchdog); !reached(); time.Sleep(50 * time.Microsecond) {
		require.True(t, time.Now().Before(deadline), "the state was never reached")
	}
}

func requireStatus(t *testing.T, want, got core.Status) {
	t.Helper()
	require.Equal(t, want, got)
}

func requireOK(t *testing.T, got core.Status) {
	t.Helper()
	requireStatus(t, core.OK, got)
}

// requireTimesOut checks a wait that cannot succeed, with a timeout of 0 and with a short one.
func requireTimesOut(t *testing.T, wait func(timeout int64) core.Status) {
	t.Helper()
	requireStatus(t, core.TimedOut, start(func() core.Status { return wait(0) }).result(t))
	began := time.Now()
	requireStatus(t, core.TimedOut, start(func() core.Status { return wait(shortTimeout) }).result(t))
	require.GreaterOrEqual(t, time.Since(began), shortWait)
}

func underPolicies(t *testing.T, names []string, test func(t *testing.T)) {
	before := core.ActivePolicyName()
	defer core.ChoosePolicy(before)
	for _, name := range names {
		require.True(t, core.ChoosePolicy(name))
		t.Run(name, test)
	}
}

func policyNames() (names []string) {
	for number := range core.PolicyCount {
		names = append(names, core.PolicyName(number))
	}
	return names
}

func underEachPolicy(t *testing.T, test func(t *testing.T)) { underPolicies(t, policyNames(), test) }
