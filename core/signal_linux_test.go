package core_test

import (
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"libpythread/core"
)

// underSignals runs wait on a thread that gets a signal every millisecond. The Go runtime handles
// SIGURG, with SA_RESTART, and makes nothing of one that it did not send.
func underSignals(t *testing.T, wait func() core.Status) core.Status {
	thread, signalsOver := make(task[int], 1), make(chan struct{})
	defer close(signalsOver)
	result := make(task[core.Status], 1)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		thread <- syscall.Gettid()
		result <- wait()
		<-signalsOver
	}()
	id := thread.result(t)
	until(t, func() bool {
		require.NoError(t, syscall.Tgkill(syscall.Getpid(), id, syscall.SIGURG))
		time.Sleep(time.Millisecond)
		return result.returned()
	})
	return result.result(t)
}

// requireSignalRules checks a wait that cannot succeed. A timeout that began again at each signal
// would never end.
func requireSignalRules(t *testing.T, wait func(timeout int64, interruptible bool) core.Status) {
	requireStatus(t, core.Interrupted, underSignals(t, func() core.Status { return wait(core.Forever, true) }))
	began := time.Now()
	requireStatus(t, core.TimedOut, underSignals(t, func() core.Status { return wait(shortTimeout, false) }))
	require.GreaterOrEqual(t, time.Since(began), shortWait)
}

func TestSignalsAndLocks(t *testing.T) {
	forMutexes(t, policyNames(), func(t *testing.T, newMutex func() mutex) {
		m := newMutex().held(t)
		requireSignalRules(t, func(timeout int64, intr bool) core.Status { return m.acquire(you, timeout, intr) })
		requireOK(t, m.release(me))
		requireOK(t, m.acquire(you, 0, false))
	})
}

func TestSignalsAndConditions(t *testing.T) {
	forConditions(t, func(t *testing.T, c condition) {
		requireSignalRules(t, func(timeout int64, intr bool) core.Status { return c.wait(t, me, timeout, intr) })
		require.Zero(t, c.Waiting())
	})
}

func TestSignalsAndEvents(t *testing.T) { requireSignalRules(t, fresh[core.Event]().Wait) }

// The second wait would get Broken if the interrupted one had broken the barrier.
func TestSignalsAndBarriers(t *testing.T) {
	b := newBarrier(t, 2, 0)
	requireSignalRules(t, func(timeout int64, intr bool) core.Status { return b.Wait(fresh[core.Party](), timeout, intr) })
}
