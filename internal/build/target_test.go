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

// pretendGoIs puts a go command first on PATH that only reports its settings.
func pretendGoIs(t *testing.T, version string) {
	folder := t.TempDir()
	script := fmt.Sprintf("#!/bin/sh\necho '{\"GOVERSION\": %q, \"GOHOSTOS\": \"linux\", "+
		"\"GOHOSTARCH\": %q, \"CC\": \"cc\"}'\n", version, runtime.GOARCH)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "go"), []byte(script), 0o755))
	t.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestAnUnverifiedGoIsPointedToTheHostedBuild(t *testing.T) {
	for _, version := range []string{
		"go1.27.0", "go1.25.4", "go1.260.1", "go1.26rc1", "go1.27.1-X:nodwarf5", "",
		"devel go1.26-0123abc Mon Sep 1 10:00:00 2025 +0000",
		"go1.26-devel_0123abc Mon Sep 1 10:00:00 2025 +0000",
		"go1.26.1-devel_0123abc",
	} {
		t.Run(version, func(t *testing.T) {
			pretendGoIs(t, version)
			library := output(t)
			err := build(linux(), library)
			assert.ErrorContains(t, err, "and this is "+version+".")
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
		"go1.26.0", "go1.26.12", "go1.26.3-X:nodwarf5", "go1.26.3 X:jsonv2", "go1.26.3 (Red Hat 1.26.3-1.el9)",
	} {
		t.Run(version, func(t *testing.T) {
			pretendGoIs(t, version)
			direct := linux()
			assert.NoError(t, direct.resolve())
			assert.False(t, direct.hosted)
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
