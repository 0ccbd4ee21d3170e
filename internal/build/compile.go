package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// soname changes only with a break of the ABI.
const soname = "libpythread.so.1"

func (t target) cFlags() []string {
	flags := []string{"-O2", "-g", "-fno-plt", "-fno-semantic-interposition"}
	if !t.hosted {
		flags = append(flags, "-DPYTHREAD_DIRECT")
	}
	if !t.hosted && t.arch == "amd64" {
		flags = append(flags, "-mno-red-zone") // for internal/direct/quick.h
	}
	return append(flags, os.Getenv("CGO_CFLAGS"))
}

func (t target) linkerFlags(root string) []string {
	quoted := func(option, path string) string { return `"` + option + filepath.Join(root, path) + `"` }
	flags := []string{
		"-Wl,-soname," + soname,
		"-Xlinker", quoted("--version-script=", "internal/build/exports.map"),
		"-Wl,-z,now", // lazy binding would run on a signal handler's stack
	}
	if !t.hosted {
		flags = append(flags, "-T", quoted("", "internal/direct/dormant.ld"))
	}
	return flags
}

// untrackedInputs digests the files that Go's build cache cannot see: headers included from
// another package's folder, and the linker's inputs. As a compiler flag, it keeps the cache honest.
func untrackedInputs() (string, error) {
	digest := sha256.New()
	for _, pattern := range []string{"internal/*/*.h", "internal/*/*.ld", "internal/*/*.map"} {
		paths, err := filepath.Glob(pattern)
		if err != nil {
			return "", err
		}
		for _, path := range paths {
			content, err := os.ReadFile(path)
			if err != nil {
				return "", err
			}
			digest.Write(content)
		}
	}
	return fmt.Sprintf("-DPYTHREAD_INPUTS=0x%x", digest.Sum(nil)[:8]), nil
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
	args := []string{
		"build", "-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-o", library,
		"-ldflags=-extldflags '" + strings.Join(t.linkerFlags(root), " ") + "'",
	}
	if !t.hosted {
		args = append(args, "-tags=direct")
	}
	if t.overlay != "" {
		args = append(args, "-overlay="+t.overlay)
	}
	command := exec.Command("go", append(args, ".")...)
	command.Env = append(os.Environ(), "CGO_ENABLED=1", "GOOS="+t.os, "GOARCH="+t.arch,
		"CGO_CFLAGS="+strings.Join(append(t.cFlags(), inputs), " "))
	// Valgrind 3.19 cannot read Go's DWARF 5, and warns of it in every run.
	command.Env = append(command.Env, "GOEXPERIMENT="+os.Getenv("GOEXPERIMENT")+",nodwarf5")
	if t.cc != "" {
		command.Env = append(command.Env, "CC="+t.cc)
	}
	command.Stdout, command.Stderr = os.Stderr, os.Stderr
	if err := command.Run(); err != nil {
		return fmt.Errorf("go build: %w", err)
	}
	return nil
}
