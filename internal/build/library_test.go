package main

import (
	"debug/elf"
	"flag"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/internal/callgraph"
)

var dllFlag = flag.String("dll", "", "a pythread.dll whose exports to test")

func openELF(t *testing.T, library string) *elf.File {
	file, err := elf.Open(library)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, file.Close()) })
	return file
}

// symbolNames returns one name a line.
func symbolNames(t *testing.T, library string) string {
	symbols, err := openELF(t, library).Symbols()
	require.NoError(t, err)
	var names strings.Builder
	for _, symbol := range symbols {
		names.WriteString(symbol.Name + "\n")
	}
	return names.String()
}

// The Go flags would each bring in the runtime. The others are what distributions build with.
func TestAUsersFlagsLeaveTheBuildSoundAndTheCheckAwake(t *testing.T) {
	if testing.Short() {
		t.Skip("other flags mean compiling everything again, so make test-build-long runs this")
	}
	t.Setenv("GOFLAGS", "-race -cover -tags=interleave -gcflags=all=-N")
	t.Setenv("GOEXPERIMENT", "cgocheck2")
	t.Setenv("GOAMD64", "v3")
	t.Setenv("CGO_ENABLED", "0")
	cFlags := "-O3 -fstack-protector-strong -D_FORTIFY_SOURCE=2 -UPYTHREAD_DIRECT"
	if *archFlag == "amd64" {
		cFlags += " -march=x86-64-v3 -fcf-protection"
	}
	t.Setenv("CGO_CFLAGS", cFlags)
	t.Setenv("CGO_LDFLAGS", "-Wl,-z,relro -Wl,--as-needed -Wl,-z,pack-relative-relocs")

	require.NoError(t, build(linux(), output(t)))
	assertFault(t, build(planted(t, "allocation.go"), output(t)), "a heap allocation", " pythread_planted\n")
}

func TestAStrippedLibraryCannotPassTheCheck(t *testing.T) {
	t.Parallel()
	library := output(t)
	require.NoError(t, build(linux(), library))
	require.NoError(t, exec.Command("strip", library).Run())
	assert.ErrorContains(t, callgraph.Check(library), "it has no symbols")
}

func TestTheDLLExportsThePublicNamesAlone(t *testing.T) {
	if *dllFlag == "" {
		t.Skip("make test-windows runs this")
	}
	headers, err := readSources("pythread.h", "pythread_sync.h")
	require.NoError(t, err)
	want := []string{"PY_TIMEOUT_MAX"}
	declaration := regexp.MustCompile(`(?m)^\w[\w ]*[ *]((?:_?PyThread|pythread)_\w+)\(`)
	for _, found := range declaration.FindAllStringSubmatch(headers, -1) {
		if found[1] != "PyThread_GetInfo" { // the interpreter's
			want = append(want, found[1])
		}
	}

	dump, err := exec.Command("objdump", "-p", *dllFlag).Output()
	require.NoError(t, err)
	_, table, _ := strings.Cut(string(dump), "[Ordinal/Name Pointer] Table")
	table, _, _ = strings.Cut(table, "\n\n")
	var got []string
	for _, found := range regexp.MustCompile(`(?m)\].* (\w+)$`).FindAllStringSubmatch(table, -1) {
		got = append(got, found[1])
	}
	// The Python package's two are private, and in no public header.
	assert.ElementsMatch(t, append(want, "pythread_py_imports", "pythread_py_bind"), got)
}
