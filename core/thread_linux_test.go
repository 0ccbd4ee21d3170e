package core_test

import (
	"math"
	"os"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core"
	"libpythread/internal/ccall"
	"libpythread/internal/osthread"
)

func libc[F any](name string) (function F) {
	purego.RegisterLibFunc(&function, purego.RTLD_DEFAULT, name)
	return function
}

// seen is what a new thread finds out about itself.
type seen struct {
	argument, stackSize uintptr
	ident               uint64
}

// reporter returns a C function to start a thread in.
func reporter() (routine uintptr, report task[seen]) {
	type attributes [16]uint64
	report = make(task[seen], 1)
	return purego.NewCallback(func(argument uintptr) {
		s, own := seen{argument: argument, ident: osthread.Ident()}, new(attributes)
		libc[func(uint64, *attributes) int32]("pthread_getattr_np")(s.ident, own)
		libc[func(*attributes, *uintptr) int32]("pthread_attr_getstacksize")(own, &s.stackSize)
		libc[func(*attributes) int32]("pthread_attr_destroy")(own)
		report <- s
	}), report
}

func setStackSize(t *testing.T, size uintptr) {
	require.True(t, core.SetStackSize(size))
	t.Cleanup(func() { core.SetStackSize(0) })
}

func TestThreadSeesItsArgumentIdentAndStackSize(t *testing.T) {
	// Larger than the default, because glibc may hand out a larger stack that it has kept.
	const size = 24 << 20
	setStackSize(t, size)
	routine, report := reporter()
	thread, started := core.StartJoinable(routine, 42)
	require.True(t, started)
	require.Equal(t, seen{42, size, thread.Ident}, report.result(t))
	require.Zero(t, osthread.Join(thread.Handle))

	ident, started := core.StartDetached(routine, 43)
	require.True(t, started)
	require.Equal(t, seen{43, size, ident}, report.result(t))
}

func TestThreadThatCannotStartIsAnError(t *testing.T) {
	_, started := core.StartDetached(0, 0)
	require.False(t, started)

	setStackSize(t, math.MaxInt64/2)
	routine, _ := reporter()
	_, started = core.StartJoinable(routine, 0)
	require.False(t, started)
}

func TestStackSizeRules(t *testing.T) {
	require.Zero(t, core.StackSize())
	setStackSize(t, 1<<20)
	for _, tooSmall := range []uintptr{1, 4096, 32<<10 - 1} {
		require.False(t, core.SetStackSize(tooSmall))
		require.EqualValues(t, 1<<20, core.StackSize())
	}
	require.Equal(t, osthread.StackSizeAllowed(32<<10), core.SetStackSize(32<<10))
	require.True(t, core.SetStackSize(0))
	require.Zero(t, core.StackSize())
}

func TestThreadNameIsCutBetweenCharacters(t *testing.T) {
	requireStatus(t, core.ErrNull, core.NameThread(0))
	for name, want := range map[string]string{
		"\x00":                 "",
		"worker\x00":           "worker",
		"123456789012345\x00":  "123456789012345",
		"1234567890123456\x00": "123456789012345",
		"1234567890123é!\x00":  "1234567890123é",
		"12345678901234é\x00":  "12345678901234",
		"123456789012🧵\x00":    "123456789012",
	} {
		got := start(func() string {
			runtime.LockOSThread() // for good, so that the name goes with the thread
			assert.Equal(t, core.OK, core.NameThread(ccall.StringAddress(name)))
			comm, err := os.ReadFile("/proc/thread-self/comm")
			assert.NoError(t, err)
			return strings.TrimSuffix(string(comm), "\n")
		})
		require.Equal(t, want, got.result(t))
	}
}

// nativeKey reads a key as PyThread_tss_get does, by the layout of Py_tss_t.
func nativeKey(k *core.Key) uint32 { return (*[2]uint32)(unsafe.Pointer(k))[1] }

func TestKeyCreatedAgainReadsNull(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	get, set := libc[func(uint32) uintptr]("pthread_getspecific"), libc[func(uint32, uintptr) int32]("pthread_setspecific")

	k := fresh[core.Key]()
	defer k.Delete()
	k.Delete()
	require.False(t, k.Created())
	require.True(t, k.Create())
	require.Zero(t, set(nativeKey(k), 7))
	require.True(t, k.Create())
	require.EqualValues(t, 7, get(nativeKey(k)))

	k.Delete()
	require.False(t, k.Created())
	require.True(t, k.Create())
	require.Zero(t, get(nativeKey(k)))
}

// spareKeys creates keys until there are none, gives them back, and returns how many it got.
func spareKeys(t *testing.T) int {
	keys := make([]core.Key, 1<<16)
	count := 0
	for keys[count].Create() {
		count++
	}
	require.False(t, keys[count].Created())
	for i := range count {
		keys[i].Delete()
	}
	return count
}

func TestKeysRunOutCleanlyAndRacingCreatorsUseOne(t *testing.T) {
	const count = 100
	before := spareKeys(t)
	keys := make([]core.Key, count)
	together(t, 4, func(uint64) {
		for i := range keys {
			assert.True(t, keys[i].Create())
		}
	})
	require.Equal(t, before-count, spareKeys(t))
	for i := range keys {
		keys[i].Delete()
	}
	require.Equal(t, before, spareKeys(t))
}
