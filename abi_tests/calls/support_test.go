package calls

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The numbers of the headers, repeated so that the library is held to them and not to itself.
const (
	ok, timedOut, interrupted, broken = 0, 1, 2, 3

	errNull, errNotLocked, errNotOwner = -1, -2, -3
	errLockNotHeld, errBound           = -4, -5
	errOverflow, errInvalid            = -6, -7
	errDeadlock, errSystem             = -8, -9

	lockFailure, lockAcquired, lockIntr = 0, 1, 2

	forever    = -1
	maxPermits = 1<<46 - 1
)

// objectWords is the size of each pythread_ type, in 64-bit words.
var objectWords = map[string]int{
	"lock": 4, "rlock": 8, "cond": 8, "sem": 6, "event": 4, "barrier": 16, "rwlock": 8,
}

const (
	patience = time.Minute
	brief    = 2000 // a timeout, in microseconds
)

// object is the memory of a pythread_ type.
type object []uint64

// allocate returns memory full of rubbish. The library must leave what is on either side alone.
func allocate(t *testing.T, kind string) object {
	const rubbish = 0xa5a5a5a5a5a5a5a5
	size := objectWords[kind]
	memory := make(object, size+2)
	for i := range memory {
		memory[i] = rubbish
	}
	t.Cleanup(func() {
		assert.Equal(t, object{rubbish, rubbish}, object{memory[0], memory[size+1]}, "around a "+kind)
	})
	return memory[1 : size+1]
}

// create returns an object that its _init function has set up.
func create(t *testing.T, kind string, args ...any) object {
	t.Helper()
	o := allocate(t, kind)
	expect(t, ok, "pythread_"+kind+"_init", append([]any{o}, args...)...)
	return o
}

// expect calls an export and checks its result.
func expect(t *testing.T, want int, name string, args ...any) {
	t.Helper()
	require.Equal(t, want, call(name, args...), name)
}

// expectTimeout checks that a wait gives up with the wanted result, and not before its time.
func expectTimeout(t *testing.T, want int, name string, args ...any) {
	t.Helper()
	start := time.Now()
	expect(t, want, name, append(args, brief, 0)...)
	require.GreaterOrEqual(t, time.Since(start), brief*time.Microsecond, name)
}

// pin keeps the test on one thread, as an owner of locks must be, and returns its ident.
func pin(t *testing.T) uint64 {
	runtime.LockOSThread()
	t.Cleanup(runtime.UnlockOSThread)
	return uint64(call("PyThread_get_thread_ident_ex"))
}

// pending is a result that another thread is working on.
type pending chan int

// spawn runs work on a thread that no pinned test uses.
func spawn(work func() int) pending {
	result := make(pending, 1)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		result <- work()
	}()
	return result
}

// elsewhere is call on another thread.
func elsewhere(name string, args ...any) pending {
	return spawn(func() int { return call(name, args...) })
}

func (p pending) await(t *testing.T) int {
	t.Helper()
	select {
	case result := <-p:
		return result
	case <-time.After(patience):
		require.FailNow(t, "the other thread is stuck")
		return 0
	}
}

func (p pending) expect(t *testing.T, want int) {
	t.Helper()
	require.Equal(t, want, p.await(t))
}

// until waits for a question to have the wanted answer.
func until(t *testing.T, want int, name string, args ...any) {
	t.Helper()
	require.Eventually(t, func() bool { return call(name, args...) == want }, patience,
		time.Millisecond, name)
}
