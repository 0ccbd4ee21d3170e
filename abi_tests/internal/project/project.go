// Package project finds the checkout and what was built in it, and runs commands for the tests.
package project

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Headers are the public headers.
var Headers = []string{"pythread.h", "pythread_sync.h"}

// commandLimit allows for a build with an empty Go cache on a loaded machine.
const commandLimit = 8 * time.Minute

// Path returns the absolute path of a file of the checkout.
func Path(elements ...string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(source, "../../../..", filepath.Join(elements...))
}

// Library returns the library under test: $PYTHREAD_TEST_LIBRARY, or the one that make builds.
func Library() string {
	return cmp.Or(os.Getenv("PYTHREAD_TEST_LIBRARY"), Path("build", "libpythread.so.1"))
}

// Command prepares a command that is killed if it hangs. It sees none of the variables by which
// a make that runs the tests would steer another.
func Command(name string, args ...string) Cmd {
	return Cmd{name: name, args: args, env: []string{"MAKEFLAGS=", "MAKELEVEL=", "DESTDIR="}}
}

// CC is Command for the C compiler.
func CC(args ...string) Cmd { return compiler("CC", "cc", args) }

// CXX is Command for the C++ compiler.
func CXX(args ...string) Cmd { return compiler("CXX", "c++", args) }

func compiler(variable, fallback string, args []string) Cmd {
	words := strings.Fields(cmp.Or(os.Getenv(variable), fallback))
	return Command(words[0], append(words[1:], args...)...)
}

// Cmd is a command that has not run yet.
type Cmd struct {
	name       string
	args, env  []string
	dir, input string
}

// In sets the working folder.
func (c Cmd) In(dir string) Cmd { c.dir = dir; return c }

// With adds NAME=value settings to the environment.
func (c Cmd) With(env ...string) Cmd { c.env = append(c.env, env...); return c }

// Reading sets the standard input.
func (c Cmd) Reading(input string) Cmd { c.input = input; return c }

// Try returns the standard output. An error holds all that the command printed.
func (c Cmd) Try() (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), commandLimit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, c.name, c.args...)
	command.Dir, command.Env = c.dir, append(os.Environ(), c.env...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(c.input), &stdout, &stderr
	command.WaitDelay = time.Second
	if err := command.Run(); err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", command, err, &stdout, &stderr)
	}
	return stdout.String(), nil
}

// Run is Try for a command that must succeed.
func (c Cmd) Run(t testing.TB) string {
	t.Helper()
	output, err := c.Try()
	require.NoError(t, err)
	return output
}

// Lines splits a command's output, dropping empty lines.
func Lines(output string) []string {
	return strings.FieldsFunc(output, func(r rune) bool { return r == '\n' })
}

// Skip skips a test for want of something on this machine. In CI it fails instead.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	fmt.Fprintf(os.Stderr, "*** SKIPPED %s: %s\n", t.Name(), reason)
	t.Skip(reason)
}

// Need skips a test unless every program is installed.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			Skip(t, program+" is not installed; on Debian: apt-get install $(make -s test-packages platform-packages)")
		}
	}
}

// Python is Command for the Python that runs the project's scripts. It writes no bytecode.
func Python(args ...string) Cmd {
	return Command(cmp.Or(os.Getenv("PYTHON"), "python3"), append([]string{"-B"}, args...)...)
}
