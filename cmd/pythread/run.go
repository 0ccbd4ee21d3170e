//go:build linux

package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

const runHelp = `Usage: pythread run [options] -- COMMAND...

Runs COMMAND, and the processes that it starts, on libpythread. COMMAND is a Python, a script,
or a program that is linked to the library.

Options:
  --policy NAME   the lock policy: %s (the first is the default)
  --profile FILE  at exit, print the locks that cost most, and write a pprof profile to FILE
  --trace FILE    write each thread's waits and holds to FILE, for ui.perfetto.dev
  --deadlock      report a deadlock, end the program, and exit with status 123
  --jitter SEED   delay lock operations at random, to shake out races; SEED is a whole number
  --events N      how many events the record holds before it drops some (default 1048576)

Examples:
  pythread run --policy fifo -- python app.py
  pythread run --profile locks.pprof -- python -m http.server
  go tool pprof -top -lines locks.pprof
  pythread run --deadlock --jitter 7 -- pytest tests/
`

const (
	defaultEvents = 1 << 20
	maxEvents     = 1 << 28
)

type runOptions struct {
	policy, jitter string
	profile, trace string
	deadlock       bool
	events         uint
}

func (o *runOptions) define() *flag.FlagSet {
	options := flag.NewFlagSet("run", flag.ContinueOnError)
	options.Func("policy", "", o.setPolicy)
	options.Func("profile", "", fileName(&o.profile))
	options.Func("trace", "", fileName(&o.trace))
	options.BoolVar(&o.deadlock, "deadlock", false, "")
	options.Func("jitter", "", func(value string) error {
		seed, err := strconv.ParseUint(value, 10, 64)
		if err != nil {
			return errors.New("the seed is a whole number, such as 7")
		}
		o.jitter = strconv.FormatUint(seed, 10)
		return nil
	})
	options.Func("events", "", count(&o.events, maxEvents))
	return options
}

func (o *runOptions) setPolicy(name string) error {
	if !slices.Contains(policies(), name) {
		return fmt.Errorf("the policies are %s", strings.Join(policies(), ", "))
	}
	o.policy = name
	return nil
}

func fileName(into *string) func(string) error {
	return func(value string) error {
		// Without a name, the option would swallow the -- or the next option.
		if value == "" || strings.HasPrefix(value, "-") {
			return errors.New("it takes the name of a file")
		}
		*into = value
		return nil
	}
}

func count(into *uint, most uint64) func(string) error {
	return func(value string) error {
		number, err := strconv.ParseUint(value, 10, 64)
		if err != nil || number < 1 || number > most {
			return fmt.Errorf("it takes a number from 1 to %d", most)
		}
		*into = uint(number)
		return nil
	}
}

func run(args []string) (ending, error) {
	o := runOptions{events: defaultEvents}
	options := o.define()
	if err := parse(options, fmt.Sprintf(runHelp, strings.Join(policies(), ", ")), args); err != nil {
		return ending{}, err
	}
	if inherited := os.Getenv("PYTHREAD_POLICY"); o.policy == "" {
		if err := o.setPolicy(cmp.Or(inherited, policies()[0])); err != nil {
			return ending{}, fmt.Errorf("PYTHREAD_POLICY is %q; %w", inherited, err)
		}
	}
	plan, err := prepare(options)
	if err != nil {
		return ending{}, err
	}
	defer plan.Kit.Remove()
	env := plan.Environment.With("PYTHREAD_POLICY", o.policy)
	settings := "policy " + o.policy
	if o.jitter != "" {
		env, settings = env.With("PYTHREAD_JITTER", o.jitter), settings+", jitter "+o.jitter
	}

	var watch *observer
	if o.profile != "" || o.trace != "" || o.deadlock {
		if watch, err = newObserver(&o); err != nil {
			return ending{}, err
		}
		env = env.With("PYTHREAD_RECORD", watch.memory.Path())
		if plan.Python != nil && !plan.Python.HasPlaces {
			settings += "; the library cannot read this Python's stacks, so reports will lack lines"
		}
	}
	say("%s; %s", plan.Summary, settings)
	program, err := start(plan.Command, env, os.Stdin, os.Stdout, os.Stderr)
	if err != nil {
		return ending{}, err
	}
	if watch == nil {
		return endingOf(<-program.Ended), nil
	}
	return watch.follow(program), nil
}
