package calls

import (
	"cmp"
	"math"
	"os"
	"testing"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestVersionAndPolicy(t *testing.T) {
	call("PyThread_init_thread")
	assert.Regexp(t, `^\d+\.\d+\.\d+ \((direct|hosted)\)$`, text("pythread_version"))
	assert.Equal(t, cmp.Or(os.Getenv("PYTHREAD_POLICY"), "adaptive"), text("pythread_policy"))
}

func TestTimeoutMaxDatum(t *testing.T) {
	address, err := purego.Dlsym(library, "PY_TIMEOUT_MAX")
	require.NoError(t, err)
	assert.EqualValues(t, math.MaxInt64/1000, **(**int64)(unsafe.Pointer(&address)))
}

func allocateLock(t *testing.T) int {
	lock := call("PyThread_allocate_lock")
	require.NotZero(t, lock)
	t.Cleanup(func() { call("PyThread_free_lock", lock) })
	return lock
}

func TestPyThreadLock(t *testing.T) {
	lock := allocateLock(t)
	expect(t, 1, "PyThread_acquire_lock", lock, 1)
	expect(t, 0, "PyThread_acquire_lock", lock, 0)
	expect(t, lockFailure, "PyThread_acquire_lock_timed", lock, 0, 0)
	expectTimeout(t, lockFailure, "PyThread_acquire_lock_timed", lock)

	for _, timeout := range []int{forever, math.MinInt64, 1 << 32, math.MaxInt64} {
		waiter := elsewhere("PyThread_acquire_lock_timed", lock, timeout, 0)
		expectTimeout(t, lockFailure, "PyThread_acquire_lock_timed", lock)
		require.Empty(t, waiter, "a wait of %d ended early", timeout)
		call("PyThread_release_lock", lock)
		waiter.expect(t, lockAcquired)
	}
}

func TestPyThreadLockReleasedTwiceAdmitsOne(t *testing.T) {
	lock := allocateLock(t)
	call("PyThread_release_lock", lock)
	expect(t, 1, "PyThread_acquire_lock", lock, 0)
	expect(t, 0, "PyThread_acquire_lock", lock, 0)
}

func TestAtForkReinit(t *testing.T) {
	old := allocateLock(t)
	expect(t, 1, "PyThread_acquire_lock", old, 0)
	lock := old
	expect(t, 0, "_PyThread_at_fork_reinit", &lock)
	assert.NotEqual(t, old, lock)
	expect(t, 1, "PyThread_acquire_lock", lock, 0)
	call("PyThread_free_lock", lock)
}

func TestPyThreadNull(t *testing.T) {
	for _, name := range []string{"free_lock", "release_lock", "tss_delete", "tss_free"} {
		call("PyThread_"+name, nil)
	}
	expect(t, 0, "PyThread_acquire_lock", nil, 1)
	expect(t, lockFailure, "PyThread_acquire_lock_timed", nil, forever, 0)
	expect(t, -1, "_PyThread_at_fork_reinit", nil)
	expect(t, -1, "PyThread_tss_create", nil)
	expect(t, 0, "PyThread_tss_is_created", nil)
	expect(t, -1, "PyThread_tss_set", nil, 1)
	expect(t, 0, "PyThread_tss_get", nil)
}

func TestTSS(t *testing.T) {
	pin(t)
	allocated := call("PyThread_tss_alloc")
	require.NotZero(t, allocated)
	defer call("PyThread_tss_free", allocated)

	const value = 1<<40 + 7
	for _, key := range []any{allocated, new([2]uint32)} {
		for range 2 {
			expect(t, 0, "PyThread_tss_is_created", key)
			expect(t, -1, "PyThread_tss_set", key, value)
			expect(t, 0, "PyThread_tss_get", key)

			expect(t, 0, "PyThread_tss_create", key)
			expect(t, 1, "PyThread_tss_is_created", key)
			expect(t, 0, "PyThread_tss_get", key)
			expect(t, 0, "PyThread_tss_set", key, value)
			expect(t, 0, "PyThread_tss_create", key)
			expect(t, value, "PyThread_tss_get", key)
			elsewhere("PyThread_tss_get", key).expect(t, 0)
			call("PyThread_tss_delete", key)
		}
	}
}

func TestDeprecatedKeys(t *testing.T) {
	pin(t)
	key := call("PyThread_create_key")
	require.GreaterOrEqual(t, key, 0)

	const value = 1<<40 + 7
	expect(t, 0, "PyThread_set_key_value", key, value)
	call("PyThread_ReInitTLS")
	expect(t, value, "PyThread_get_key_value", key)
	elsewhere("PyThread_get_key_value", key).expect(t, 0)
	call("PyThread_delete_key_value", key)
	expect(t, 0, "PyThread_get_key_value", key)

	call("PyThread_delete_key", key)
	expect(t, key, "PyThread_create_key") // libc hands out the lowest free key
	call("PyThread_delete_key", key)

	expect(t, -1, "PyThread_set_key_value", -1, value)
	expect(t, 0, "PyThread_get_key_value", -1)
}
