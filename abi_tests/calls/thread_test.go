package calls

import (
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"libpythread/abi_tests/internal/project"
)

// routine returns the address of a function of testdata/routines.c.
func routine(t *testing.T, name string) uintptr {
	path := filepath.Join(t.TempDir(), "routines.so")
	project.CC("-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-pthread", "-o", path,
		"testdata/routines.c").Run(t)
	routines, err := purego.Dlopen(path, purego.RTLD_NOW)
	require.NoError(t, err)
	address, err := purego.Dlsym(routines, name)
	require.NoError(t, err)
	return address
}

func startJoinable(t *testing.T, function uintptr, argument any) (ident, handle int) {
	t.Helper()
	expect(t, 0, "PyThread_start_joinable_thread", function, argument, &ident, &handle)
	return ident, handle
}

func TestIdents(t *testing.T) {
	ident := int(pin(t))
	assert.NotZero(t, ident)
	expect(t, ident, "PyThread_get_thread_ident")
	expect(t, unix.Gettid(), "PyThread_get_thread_native_id")
	assert.NotEqual(t, ident, elsewhere("PyThread_get_thread_ident").await(t))
}

func TestStartedThreadGetsItsArgumentAndIdent(t *testing.T) {
	const argument = 1<<40 + 7
	seen := make(pending, 2)
	report := purego.NewCallback(func(argument int) {
		seen <- argument
		seen <- call("PyThread_get_thread_ident")
	})

	ident := call("PyThread_start_new_thread", report, argument)
	seen.expect(t, argument)
	seen.expect(t, ident)

	for _, finish := range []string{"PyThread_join_thread", "PyThread_detach_thread"} {
		ident, handle := startJoinable(t, report, argument)
		expect(t, 0, finish, handle)
		seen.expect(t, argument)
		seen.expect(t, ident)
	}

	var place int
	expect(t, -1, "PyThread_start_new_thread", nil, nil)
	expect(t, -1, "PyThread_start_joinable_thread", nil, nil, &place, &place)
	expect(t, -1, "PyThread_start_joinable_thread", report, nil, nil, &place)
	expect(t, -1, "PyThread_start_joinable_thread", report, nil, &place, nil)
}

func TestStackSize(t *testing.T) {
	const size = 320 << 10
	expect(t, 0, "PyThread_get_stacksize")
	expect(t, 0, "PyThread_set_stacksize", size)
	defer call("PyThread_set_stacksize", 0)
	expect(t, -1, "PyThread_set_stacksize", 32<<10-1)
	expect(t, size, "PyThread_get_stacksize")

	var measured int
	_, handle := startJoinable(t, routine(t, "measure_stack"), &measured)
	expect(t, 0, "PyThread_join_thread", handle)
	assert.InDelta(t, size, measured, 64<<10)

	expect(t, 0, "PyThread_set_stacksize", 0)
	expect(t, 0, "PyThread_get_stacksize")
}

// trip is routines.c's.
type trip struct {
	function           uintptr
	nativeID, returned atomic.Int64
}

func TestExitThread(t *testing.T) {
	exit := &trip{function: export("PyThread_exit_thread")}
	_, handle := startJoinable(t, routine(t, "take_trip"), exit)
	elsewhere("PyThread_join_thread", handle).expect(t, 0)
	assert.NotZero(t, exit.nativeID.Load())
	assert.Zero(t, exit.returned.Load())
}

func TestHangThreadOutlastsASignal(t *testing.T) {
	signal.Notify(make(chan os.Signal, 1), unix.SIGUSR1)
	hang := &trip{function: export("PyThread_hang_thread")}
	require.NotEqual(t, -1, call("PyThread_start_new_thread", routine(t, "take_trip"), hang))
	asleep := func() bool {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/status", hang.nativeID.Load()))
		return strings.Contains(string(status), "(sleeping)")
	}
	for range 3 {
		require.Eventually(t, asleep, patience, time.Millisecond)
		require.NoError(t, unix.Tgkill(os.Getpid(), int(hang.nativeID.Load()), unix.SIGUSR1))
	}
	require.Eventually(t, asleep, patience, time.Millisecond)
	assert.Zero(t, hang.returned.Load())
}

func TestThreadName(t *testing.T) {
	pin(t)
	for name, kept := range map[string]string{
		"worker":              "worker",
		"0123456789abcdefghi": "0123456789abcde",
		"0123456789abcdé":     "0123456789abcd",
	} {
		expect(t, ok, "pythread_set_thread_name", []byte(name+"\x00"))
		comm, err := os.ReadFile("/proc/thread-self/comm")
		require.NoError(t, err)
		assert.Equal(t, kept+"\n", string(comm))
	}
}

// refusePrctl makes prctl fail on the calling thread, for good, as a sandbox might.
func refusePrctl() error {
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the number of the system call
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_PRCTL, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER,
		uintptr(unsafe.Pointer(&program))); errno != 0 {
		return errno
	}
	return nil
}

func TestThreadNameRefused(t *testing.T) {
	runtime.LockOSThread() // never unlocked, so the thread and its filter end with the test
	if err := refusePrctl(); err != nil {
		exercised.Store("PYTHREAD_ERR_SYSTEM", false)
		project.Skip(t, "no seccomp filter: "+err.Error())
	}
	expect(t, errSystem, "pythread_set_thread_name", []byte("worker\x00"))
}
