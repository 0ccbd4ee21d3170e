//go:build linux

// Command pythread runs a program on libpythread without a change to it, to compare lock
// policies, profile locks, and find deadlocks and races. docs/tool.md is its manual.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/launch"
	"libpythread/core"
)

// The tool's own exit statuses. The last three are those of env(1).
const (
	statusDeadlock   = 123
	statusFailure    = 125
	statusCannotRun  = 126
	statusNotCommand = 127
)

const usage = `pythread runs a program on libpythread's locks, with no change to the program.

Usage:
  pythread run [options] -- COMMAND...      run it; profile, trace, find a deadlock or a race
  pythread compare [options] -- COMMAND...  time it on the stock locks and under each policy
  pythread doctor [PYTHON]                  say what can be replaced in an interpreter, and why

Examples:
  pythread run -- python app.py
  pythread run --policy fifo -- python -m pytest
  pythread run --profile locks.pprof --trace trace.json -- python app.py
  pythread run --deadlock -- ./server
  pythread run --jitter 7 -- python app.py
  pythread compare --runs 10 -- python app.py
  pythread doctor /usr/bin/python3

Each command has a --help of its own.
`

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
	child.CatchSignals()
	end, err := dispatch(os.Args[1:])
	var start startError
	switch {
	case err == nil || errors.Is(err, flag.ErrHelp):
		child.Exit(end.status, end.signal)
	case !errors.As(err, &start):
		end.status = statusFailure
	case errors.Is(start.error, exec.ErrNotFound) || errors.Is(start.error, fs.ErrNotExist):
		end.status = statusNotCommand
	default:
		end.status = statusCannotRun
	}
	say("%v", err)
	os.Exit(end.status)
}

func dispatch(args []string) (ending, error) {
	if len(args) == 0 {
		fmt.Fprint(os.Stderr, usage)
		return ending{status: statusFailure}, nil
	}
	switch args[0] {
	case "run":
		return run(args[1:])
	case "compare":
		return compare(args[1:])
	case "doctor":
		return doctor(args[1:])
	case "_examine":
		return ending{}, examine(args[1:])
	case "help", "--help", "-h":
		if len(args) > 1 {
			return dispatch([]string{args[1], "--help"})
		}
		fmt.Print(usage)
		return ending{}, nil
	default:
		return ending{}, fmt.Errorf("there is no command %q; try run, compare, doctor or --help", args[0])
	}
}

func say(format string, args ...any) { fmt.Fprintf(os.Stderr, "pythread: "+format+"\n", args...) }

// parse reads a command's options. It prints the help if that is what they ask for.
func parse(options *flag.FlagSet, help string, args []string) error {
	options.SetOutput(io.Discard)
	err := options.Parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Print(help)
	} else if err != nil {
		spelling := strings.NewReplacer("flag provided but not defined: -", "there is no option --",
			"flag needs an argument: -", "a value must follow --", "for flag -", "for --")
		return fmt.Errorf("%s; see pythread %s --help", spelling.Replace(err.Error()), options.Name())
	}
	return err
}

// prepare plans the command that follows the options. The caller must remove the plan's kit.
func prepare(options *flag.FlagSet) (*launch.Plan, error) {
	if options.NArg() == 0 {
		return nil, fmt.Errorf("no command to run; for example: pythread %s -- python app.py", options.Name())
	}
	command, err := launch.Identify(options.Args())
	if err != nil {
		return nil, startError{err}
	}
	kit, err := launch.NewKit()
	if err != nil {
		return nil, err
	}
	plan, err := kit.Prepare(command)
	if err != nil {
		kit.Remove()
	}
	return plan, err
}

func start(command *launch.Command, env launch.Environment, streams ...*os.File) (*child.Child, error) {
	program, err := child.Start(command.Path, command.Args, env, streams)
	if err != nil {
		return nil, startError{fmt.Errorf("cannot run %q: %w", command.Args[0], errors.Unwrap(err))}
	}
	return program, nil
}

// policies returns the names in core's table, the default first.
func policies() []string {
	var names []string
	for number := range core.PolicyCount {
		names = append(names, core.PolicyName(number))
	}
	return names
}
