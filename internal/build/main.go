// Command build builds the shared library. It is the one place that knows the flags: make, CMake
// and the wheel all run it, from the root of the source tree.
//
//	go run ./internal/build -o build/libpythread.so.1
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"libpythread/internal/callgraph"
)

func main() {
	var t target
	output := flag.String("o", "", "the `file` to write")
	flag.BoolVar(&t.hosted, "hosted", false, "build with a live Go runtime")
	flag.BoolVar(&t.strict, "strict", false, "compile the C with -Wall -Wextra -Werror")
	flag.StringVar(&t.os, "os", runtime.GOOS, "the target's GOOS")
	flag.StringVar(&t.arch, "arch", runtime.GOARCH, "the target's GOARCH")
	flag.StringVar(&t.cc, "cc", os.Getenv("CC"), "the C `compiler` for the target")
	flag.StringVar(&t.overlay, "overlay", "", "a go build overlay `file`, for tests of the build")
	flag.Parse()
	if *output == "" || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := build(t, *output); err != nil {
		fmt.Fprintln(os.Stderr, "libpythread:", err)
		os.Exit(1)
	}
}

// build writes output only if the library has passed every check.
func build(t target, output string) (err error) {
	if err := t.resolve(); err != nil {
		return err
	}
	if output, err = filepath.Abs(output); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(output), 0o755); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp(filepath.Dir(output), ".unchecked-")
	if err != nil {
		return err
	}
	defer func() {
		if removal := os.RemoveAll(scratch); err == nil {
			err = removal
		}
	}()

	library := filepath.Join(scratch, filepath.Base(output))
	if err := t.compile(library); err != nil {
		return err
	}
	if !t.hosted {
		if err := callgraph.Check(library); err != nil {
			return err
		}
		if err := dropGoroutineSlot(library); err != nil {
			return err
		}
	}
	if t.os == "windows" {
		if err := os.Rename(importLibrary(library), importLibrary(output)); err != nil {
			return err
		}
	}
	return os.Rename(library, output)
}
