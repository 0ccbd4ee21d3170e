package main

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/internal/callgraph"
)

var (
	archFlag = flag.String("arch", runtime.GOARCH, "the GOARCH to plant faults for")
	ccFlag   = flag.String("cc", os.Getenv("CC"), "its C compiler")
)

func TestMain(m *testing.M) {
	if err := os.Chdir("../.."); err != nil {
		panic(err)
	}
	m.Run()
}

func linux() target { return target{os: "linux", arch: *archFlag, cc: *ccFlag} }

// planted returns a target that has one more file, from testdata/plants.
func planted(t *testing.T, file string) target { return plantedIn(t, ".", file) }

func plantedIn(t *testing.T, folder, file string) target {
	overlay, err := json.Marshal(map[string]map[string]string{
		"Replace": {filepath.Join(folder, "planted.go"): "internal/build/testdata/plants/" + file},
	})
	require.NoError(t, err)
	with := linux()
	with.overlay = filepath.Join(t.TempDir(), "overlay.json")
	require.NoError(t, os.WriteFile(with.overlay, overlay, 0o644))
	return with
}

func output(t *testing.T) string { return filepath.Join(t.TempDir(), soname) }

// assertFault wants one entry of the report to have the reason, and after it the links in order.
func assertFault(t *testing.T, report error, reason string, links ...string) {
	t.Helper()
	require.Error(t, report)
	pattern := regexp.QuoteMeta(reason)
	for _, link := range links {
		pattern += `.*(\n.+)*` + regexp.QuoteMeta(link)
	}
	assert.Regexp(t, pattern, report.Error())
}

func TestPlantedAllocationFailsAndKeepsTheOldLibrary(t *testing.T) {
	t.Parallel()
	library := output(t)
	require.NoError(t, os.WriteFile(library, []byte("old"), 0o644))

	err := build(planted(t, "allocation.go"), library)

	assertFault(t, err, "a heap allocation", " pythread_planted\n   -> _cgoexp_", "-> main.plantedHelper", "-> runtime.")
	content, err := os.ReadFile(library)
	require.NoError(t, err)
	assert.Equal(t, "old", string(content))
	files, err := os.ReadDir(filepath.Dir(library))
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestPlantedFaultsAreEachNamed(t *testing.T) {
	t.Parallel()
	err := build(planted(t, "faults.go"), output(t))

	assertFault(t, err, "a pointer store", "pythread_planted", "faulty.StorePointer")
	assertFault(t, err, "a bounds check", "pythread_planted", "faulty.Index")
	assertFault(t, err, "a call into the Go runtime", "faulty.Defer", "runtime.deferproc")
	assertFault(t, err, "an indirect call", "pythread_planted", "faulty.CallFuncValue")
	assertFault(t, err, "recursion", "faulty.Recurse", "faulty.Recurse")
	assertFault(t, err, "a package initialiser", "faulty.init")
	assertFault(t, err, "never initialised", "faulty.ReadForeign", "syscall.Stdin")
	assertFault(t, err, "through ABI0", "faulty.CallAssembly", "faulty.assembly")
	assertFault(t, err, "a use of the goroutine", "faulty.PinProcessor", "sync.runtime_procPin")
	assertFault(t, err, "cgo's pointer check", "pythread_planted_pointer")
	if *archFlag == "arm64" {
		assertFault(t, err, "a frame of over 240 bytes", "pythread_planted", "faulty.FillStack")
	} else {
		assertFault(t, err, "bytes of Go frames", "pythread_planted", "faulty.FillStack")
		assertFault(t, err, "a load of the goroutine", "pythread_planted", "faulty.CallAssembly")
	}
}

func TestPlantedQuickFunctionsThatBreakTheCABIAreNamed(t *testing.T) {
	t.Parallel()
	if *archFlag != "amd64" {
		t.Skip("only amd64 has quick functions")
	}
	err := build(plantedIn(t, "internal/direct", "quick.go"), output(t))

	assertFault(t, err, `has "push %rbp"`, "go_quick_planted_call")
	assertFault(t, err, "%ebx", "go_quick_planted_rbx")
	assertFault(t, err, "%xmm15", "go_quick_planted_xmm15")
}

func TestPlantedJumpTableAndCopyPass(t *testing.T) {
	t.Parallel()
	library := output(t)
	require.NoError(t, build(planted(t, "harmless.go"), library))
	assert.Contains(t, symbolNames(t, library), "main.plantedSwitch.jump", "no jump table was planted")
}

func TestALiveRuntimeFailsTheCheck(t *testing.T) {
	t.Parallel()
	hosted, library := linux(), output(t)
	hosted.hosted = true
	require.NoError(t, build(hosted, library))

	err := callgraph.Check(library)

	assertFault(t, err, "a constructor that starts the Go runtime", "_rt0_")
	assertFault(t, err, "without internal/direct/direct.h", "crosscall2")
}
