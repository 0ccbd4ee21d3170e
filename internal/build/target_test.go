package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pretendGoIs puts a go command first on PATH that only reports its settings, and the toolchain
// that a build would use. It can switch to the toolchains that are listed.
func pretendGoIs(t *testing.T, version string, obtainable ...string) {
	folder := t.TempDir()
	script := fmt.Sprintf(`#!/bin/sh
case $GOTOOLCHAIN in
local) version=%q ;;
%s) version=$GOTOOLCHAIN ;;
*) echo "go: download $GOTOOLCHAIN: toolchain not available" >&2; exit 1 ;;
esac
[ "$1" = build ] && echo "$version" >%q && exit 1
echo '{"GOVERSION": "'"$version"'", "GOHOSTOS": "linux", "GOHOSTARCH": %q, "CC": "cc"}'
`, version, strings.Join(append(obtainable, "none"), "|"), filepath.Join(folder, "built-with"), runtime.GOARCH)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "go"), []byte(script), 0o755))
	t.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("GOTOOLCHAIN", "local")
}

// builtWith returns the toolchain with which the pretended go command was asked to build.
func builtWith(t *testing.T) string {
	record, err := os.ReadFile(filepath.Join(filepath.SplitList(os.Getenv("PATH"))[0], "built-with"))
	require.NoError(t, err)
	return strings.TrimSpace(string(record))
}

func TestALaterGoSwitchesToAVerifiedOne(t *testing.T) {
	for _, obtainable := range verifiedGo {
		t.Run(obtainable, func(t *testing.T) {
			pretendGoIs(t, "go1.99.0", obtainable)
			assert.ErrorContains(t, build(linux(), output(t)), "go build")
			assert.Equal(t, obtainable, builtWith(t))
		})
	}
}

func TestAnUnverifiedGoThatCannotSwitchIsPointedToTheHostedBuild(t *testing.T) {
	for _, version := range []string{
		"go1.28.0", "go1.25.4", "go1.2.2", "go1.260.1", "go1.26rc1", "go1.28.1-X:nodwarf5", "",
		"devel go1.26-0123abc Mon Sep 1 10:00:00 2025 +0000",
		"go1.26-devel_0123abc Mon Sep 1 10:00:00 2025 +0000",
		"go1.26.1-devel_0123abc",
	} {
		t.Run(version, func(t *testing.T) {
			pretendGoIs(t, version)
			library := output(t)
			err := build(linux(), library)
			assert.ErrorContains(t, err, "and this is "+version+".")
			assert.ErrorContains(t, err, "toolchain not available")
			assert.ErrorContains(t, err, "make BUILD=hosted")
			assert.NoFileExists(t, library)

			hosted := linux()
			hosted.hosted = true
			assert.NoError(t, hosted.resolve())
		})
	}
}

func TestEveryReleaseOfAVerifiedGoGetsTheDirectBuild(t *testing.T) {
	for _, version := range []string{
		"go1.27.0", "go1.26.0", "go1.26.12", "go1.26.3-X:nodwarf5", "go1.26.3 X:jsonv2", "go1.26.3 (Red Hat 1.26.3-1.el9)",
	} {
		t.Run(version, func(t *testing.T) {
			pretendGoIs(t, version)
			direct := linux()
			assert.NoError(t, direct.resolve())
			assert.False(t, direct.hosted)
			assert.Equal(t, version, direct.goEnv.Version)
		})
	}
}

func TestAnUnsupportedPlatformIsToldSo(t *testing.T) {
	for _, name := range []string{"darwin/arm64", "linux/386", "linux/riscv64", "windows/arm64"} {
		t.Run(name, func(t *testing.T) {
			goos, goarch, _ := strings.Cut(name, "/")
			err := build(target{os: goos, arch: goarch, hosted: true}, output(t))
			assert.ErrorContains(t, err, name+" is not a supported platform")

			plain := exec.Command("go", "build", "-o", output(t), ".")
			plain.Env = append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=1")
			said, err := plain.CombinedOutput()
			assert.Error(t, err)
			assert.Contains(t, string(said), "this is not a supported platform")
			for supported := range platforms {
				assert.Contains(t, string(said), supported)
			}
		})
	}
}

func TestAMissingCompilerNamesAPackage(t *testing.T) {
	native := linux()
	native.cc = "no-such-cc -m64"
	assert.ErrorContains(t, build(native, output(t)),
		`"no-such-cc" was not found. Install one (on Debian: apt-get install`)
	assert.ErrorContains(t, build(target{os: "windows", arch: "amd64", cc: "no-such-cc"}, output(t)),
		"apt-get install gcc-mingw-w64-x86-64")
}

func TestAMissingGoSaysWhereToGetIt(t *testing.T) {
	said, err := exec.Command("make", "GO=no-such-go", "-B", "build/"+soname, "-o", "build/.is-direct").CombinedOutput()
	assert.Error(t, err)
	assert.Contains(t, string(said), "no-such-go was not found. Install Go")

	t.Setenv("PATH", t.TempDir())
	assert.ErrorContains(t, build(linux(), output(t)), "https://go.dev/dl/")
}
