package calls

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/ebitengine/purego"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestEveryStatusHasItsOwnSentence(t *testing.T) {
	unknown := text("pythread_strerror", 1000)
	require.NotEmpty(t, unknown)
	sentences := map[string]bool{"": true, unknown: true}
	require.NotEmpty(t, declared.Enums["pythread_status"])
	for name, status := range declared.Enums["pythread_status"] {
		sentence := text("pythread_strerror", int32(status))
		assert.NotContains(t, sentences, sentence, name)
		sentences[sentence] = true
	}
}

func TestEveryCallRefusesANullObject(t *testing.T) {
	for name, signature := range declared.Functions {
		params := signature.Params
		if !strings.HasPrefix(name, "pythread_") || len(params) == 0 || params[0].Class != "ptr" {
			continue
		}
		// Not through call: this alone must not count as exercising a function.
		args := make([]uintptr, len(params))
		for i, param := range params {
			if param.Class != "ptr" {
				args[i] = 1
			}
		}
		result, _, _ := purego.SyscallN(exports[name], args...)
		assert.EqualValues(t, errNull, int32(result), name)
	}
}

func TestASignalEndsEveryWaitThatAsks(t *testing.T) {
	pin(t)
	pyLock, lock, condLock := allocateLock(t), create(t, "lock"), create(t, "lock")
	rlock, rwlock := create(t, "rlock"), create(t, "rwlock")
	expect(t, 1, "PyThread_acquire_lock", pyLock, 0)
	expect(t, ok, "pythread_lock_acquire", lock, 0, 0)
	expect(t, ok, "pythread_lock_acquire", condLock, 0, 0)
	expect(t, ok, "pythread_rlock_acquire", rlock, 0, 0)
	expect(t, ok, "pythread_rwlock_acquire_write", rwlock, 0, 0)

	for name, args := range map[string][]any{
		"PyThread_acquire_lock_timed":    {pyLock},
		"pythread_lock_acquire":          {lock},
		"pythread_rlock_acquire":         {rlock},
		"pythread_rlock_acquire_restore": {rlock, 1},
		"pythread_rwlock_acquire_read":   {rwlock},
		"pythread_rwlock_acquire_write":  {rwlock},
		"pythread_cond_wait":             {create(t, "cond", condLock)},
		"pythread_sem_acquire":           {create(t, "sem", 0)},
		"pythread_event_wait":            {create(t, "event")},
		"pythread_barrier_wait":          {create(t, "barrier", 2, nil, nil), nil},
	} {
		ifAsked, ifNot := interrupted, timedOut
		if strings.HasPrefix(name, "PyThread_") {
			ifAsked, ifNot = lockIntr, lockFailure
		}
		assert.Equal(t, ifAsked, underSignals(t, name, append(args, forever, 1)), name)
		assert.Equal(t, ifNot, underSignals(t, name, append(args, 5*brief, 0)), name)
	}
}

// underSignals makes a call on a thread that is signalled until the call returns.
func underSignals(t *testing.T, name string, args []any) int {
	thread := make(pending, 1)
	result := spawn(func() int {
		thread <- unix.Gettid()
		return call(name, args...)
	})
	tid := thread.await(t)
	require.Eventually(t, func() bool {
		// Go's handler ignores SIGUSR1, and has SA_RESTART.
		return len(result) > 0 || unix.Tgkill(os.Getpid(), tid, unix.SIGUSR1) != nil
	}, patience, time.Millisecond, name)
	return result.await(t)
}

// A program that was compiled against any release holds these words, and no call has seen them.
func TestStaticInitialisersNeedNoCall(t *testing.T) {
	pin(t)
	static := func(kind string, words ...uint64) object {
		o := allocate(t, kind)
		clear(o)
		copy(o, words)
		return o
	}

	lock, rlock := static("lock"), static("rlock")
	cond, rcond := static("cond", uint64(word(lock))), static("cond", 0, uint64(word(rlock)))
	expect(t, ok, "pythread_lock_acquire", lock, 0, 0)
	expect(t, timedOut, "pythread_cond_wait", cond, 0, 0)
	expect(t, errLockNotHeld, "pythread_cond_wait", rcond, 0, 0)
	expect(t, ok, "pythread_rlock_acquire", rlock, 0, 0)
	expect(t, timedOut, "pythread_cond_wait", rcond, 0, 0)

	sem, bounded := static("sem", 6), static("sem", 6, 0, 0, 4)
	expect(t, ok, "pythread_sem_release", sem, 1)
	expect(t, 4, "pythread_sem_value", sem)
	expect(t, errBound, "pythread_sem_release", bounded, 1)
	expect(t, ok, "pythread_sem_acquire", bounded, 0, 0)
	expect(t, ok, "pythread_sem_release", bounded, 1)
	expect(t, 3, "pythread_sem_value", bounded)

	expect(t, timedOut, "pythread_event_wait", static("event"), 0, 0)
	expect(t, ok, "pythread_rwlock_acquire_write", static("rwlock"), 0, 0)

	var argument int
	action := purego.NewCallback(func(given int) int32 { argument = given; return 0 })
	expect(t, ok, "pythread_barrier_wait", static("barrier", 1, uint64(action), 7), nil, 0, 0)
	assert.Equal(t, 7, argument)
}
