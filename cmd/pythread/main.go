//go:build linux

// Command pythread runs a program on libpythread without a change to it: to make it faster, to
// explain why it waits or hangs, and to find its races. docs/tool.md is its manual.
//
// A feature joins from a file of its own, whose init calls addCommand or addRunFeature.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/launch"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/style"
)

// version is that of pythread.h. The build sets it.
var version = "unknown"

// The tool's own exit statuses. 124 is that of timeout(1), and the last three are those of env(1).
const (
	statusLockOrder  = 122
	statusDeadlock   = 123
	statusTimeout    = 124
	statusFailure    = 125
	statusCannotRun  = 126
	statusNotCommand = 127
)

// ending is how the tool is to end: by the signal if there is one, and else with the status.
type ending struct {
	status int
	signal syscall.Signal
}

func endingOf(state *os.ProcessState) ending {
	if status := state.Sys().(syscall.WaitStatus); status.Signaled() {
		return ending{signal: status.Signal()}
	}
	return ending{status: state.ExitCode()}
}

// startError is a failure to start the user's command.
type startError struct{ error }

func main() {
	end, err := execute(os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, style.For(os.Stderr).Bad("pythread:"), err)
		end = ending{status: statusOf(err)}
	}
	child.Exit(end.status, end.signal)
}

func statusOf(err error) int {
	var start startError
	switch {
	case !errors.As(err, &start):
		return statusFailure
	case errors.Is(start.error, exec.ErrNotFound) || errors.Is(start.error, fs.ErrNotExist):
		return statusNotCommand
	default:
		return statusCannotRun
	}
}

// say writes one line of the tool's own to standard error.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, style.For(os.Stderr).Faint("pythread:"), fmt.Sprintf(format, args...))
}

// prepare plans how the user's command gets the library. The caller must close the plan.
func prepare(args []string) (*launch.Plan, error) {
	child.CatchSignals()
	command, err := launch.Identify(args)
	if err != nil {
		return nil, startError{err}
	}
	if hidden := command.HiddenPython(); hidden != "" {
		say("this %s is pythread's own, which lacks your packages; to use yours, name %s",
			place.Printable(filepath.Base(command.Python)), place.Printable(hidden))
	}
	return launch.Prepare(command, version)
}

// start runs the user's command, with the given standard input, output and error.
func start(command *launch.Command, env launch.Environment, streams ...*os.File) (*child.Child, error) {
	program, err := child.Start(command.Path, command.Args, env, streams)
	if err != nil {
		return nil, startError{fmt.Errorf("cannot run %q: %w", command.Args[0], errors.Unwrap(err))}
	}
	return program, nil
}
