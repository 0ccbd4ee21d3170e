package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// soname changes only with a break of the ABI.
const soname = "libpythread.so.1"

// cFlags puts the user's flags first, so that those which the build depends on win.
func (t target) cFlags() []string {
	flags := []string{"-O2", "-g", t.goEnv.CFlags}
	if t.os == "linux" {
		flags = append(flags, "-fno-plt", "-fno-semantic-interposition")
	}
	if !t.hosted {
		flags = append(flags, "-DPYTHREAD_DIRECT")
	}
	if !t.hosted && t.arch == "amd64" {
		// The call-graph check cannot decode all of these.
		flags = append(flags, "-mno-avx", "-mno-bmi", "-mno-bmi2")
	}
	return flags
}

func (t target) compiler(root string) string {
	if !t.strict {
		return t.cc
	}
	return fmt.Sprintf("'%s' %s", filepath.Join(root, "internal/build/strict-cc"), t.cc)
}

// importLibrary names what a program links to in order to use a DLL. Both mingw-w64's -l and
// Microsoft's linker look for this name.
func importLibrary(dll string) string { return strings.TrimSuffix(dll, ".dll") + ".lib" }

func (t target) linkerFlags(root, library string) []string {
	quoted := func(argument string) string { return `"` + argument + `"` }
	flags := []string{"-Xlinker", quoted("--version-script=" + filepath.Join(root, "internal/build/exports.map"))}
	if t.os == "windows" {
		// Without "all", Go lists the exports itself: each //export, and none of the C entry points.
		return append(flags, "-Wl,--export-all-symbols", "-Xlinker", quoted("--out-implib="+importLibrary(library)))
	}
	flags = append(flags,
		"-Wl,-soname,"+soname,
		"-Wl,-z,now", // lazy binding would run on a signal handler's stack
	)
	if !t.hosted {
		flags = append(flags, "-T", quoted(filepath.Join(root, "internal/direct/dormant.ld")))
	}
	if !t.hosted && t.arch == "amd64" {
		flags = append(flags, quoted(filepath.Join(root, "internal/direct/quick.ld")))
	}
	return flags
}

// readSources returns the files that match the patterns, end to end.
func readSources(patterns ...string) (string, error) {
	var all strings.Builder
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		if err != nil {
			return "", err
		}
		for _, path := range paths {
			content, err := os.ReadFile(path)
			if err != nil {
				return "", err
			}
			all.Write(content)
		}
	}
	return all.String(), nil
}

// untrackedInputs digests the files that Go's build cache cannot see: headers included from
// another package's folder, and the linker's inputs. As a compiler flag, it keeps the cache honest.
func untrackedInputs() (string, error) {
	sources, err := readSources("*.h", "internal/*/*.h", "internal/*/*/*.h", "internal/*/*.ld", "internal/*/*.map")
	digest := sha256.Sum256([]byte(sources))
	return fmt.Sprintf("-DPYTHREAD_INPUTS=0x%x", digest[:8]), err
}

func (t target) compile(library string) error {
	inputs, err := untrackedInputs()
	if err != nil {
		return err
	}
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	link := "-extldflags '" + strings.Join(t.linkerFlags(root, library), " ") + "'"
	if t.hosted {
		// The signal with which the runtime preempts would end an interruptible wait.
		link += " -X runtime.godebugDefault=asyncpreemptoff=1"
	}
	if !t.hosted && t.arch == "amd64" {
		// A quick function that straddles two cache lines makes the uncontended pair a tenth slower.
		link += " -funcalign=64"
	}
	args := []string{"build", "-buildmode=c-shared", "-trimpath", "-o", library, "-ldflags=" + link}
	if !t.hosted {
		args = append(args, "-tags=direct", "-gcflags=libpythread/internal/direct=-std") // for quick_amd64.go
	}
	if t.overlay != "" {
		args = append(args, "-overlay="+t.overlay)
	}
	command := goCommand(t.goEnv.toolchain, append(args, ".")...)
	command.Env = append(command.Env, "CGO_ENABLED=1", "GOOS="+t.os, "GOARCH="+t.arch,
		"CC="+t.compiler(root), "CGO_CFLAGS="+strings.Join(append(t.cFlags(), inputs), " "),
		// A user's -race, -cover, -gcflags or -tags is meant for other programs. An empty value
		// would let go env -w through.
		"GOFLAGS=-buildvcs=false", "GOAMD64=v1", "GOWORK=off",
		// Valgrind 3.19 cannot read Go's DWARF 5, and warns of it in every run.
		"GOEXPERIMENT=nodwarf5")
	command.Stdout, command.Stderr = os.Stderr, os.Stderr
	if err := command.Run(); err != nil {
		return fmt.Errorf("go build: %w", err)
	}
	return nil
}
