//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/launch"
)

var runCommand = &cobra.Command{
	Use:   "run [options] -- COMMAND...",
	Short: "Run a program faster, profile it, or explain its hang",
	Long: `Runs COMMAND, and the processes that it starts, on libpythread. COMMAND is a Python, a script,
or a program that is linked to the library.`,
	Example: `  pythread run -- python app.py
  pythread run --gil fifo --policy fifo -- python app.py
  pythread run --profile locks.pprof -- python -m http.server
  pythread run --deadlock --jitter 7 -- pytest tests/`,
}

// runFeature is a group of options that a file of its own adds to run.
type runFeature struct {
	define func(options *pflag.FlagSet)
	// check may be nil. It refuses a combination of options before anything runs.
	check func() error
	// observes reports whether the options as given ask to watch the program. If any feature's do,
	// the GIL's policy is stock unless the user chose one, and runObserved runs the program.
	observes func() bool
}

var runFeatures []runFeature

func addRunFeature(feature runFeature) {
	feature.define(runCommand.Flags())
	runFeatures = append(runFeatures, feature)
}

var jitterSeed string

func init() {
	gilPolicy.addTo(runCommand, "gil", "the `NAME` of the policy for who gets the GIL next: %s "+
		"(by default the first, but stock with an option that observes)")
	lockPolicy.addTo(runCommand, "policy", "the `NAME` of the policy for who gets a released lock: %s (by default the first)")
	runCommand.Flags().Func("jitter", "delay lock operations at random, to shake out races; `SEED` is a whole number",
		setJitter)
	addLauncher(runCommand, run)
}

func setJitter(value string) error {
	seed, err := strconv.ParseUint(value, 10, 64)
	if err != nil {
		return errors.New("the seed is a whole number, such as 7")
	}
	jitterSeed = strconv.FormatUint(seed, 10)
	return nil
}

// job is the user's command, ready to start. A feature may add to env first.
type job struct {
	command *launch.Command
	env     launch.Environment
	// summary is the line that says how it runs.
	summary string
}

// start prints the summary, and runs the command on the tool's own streams.
func (j *job) start() (*child.Child, error) {
	say("%s", j.summary)
	return start(j.command, j.env, os.Stdin, os.Stdout, os.Stderr)
}

// checkFeatures reports whether any of them observes.
func checkFeatures() (observed bool, _ error) {
	for _, feature := range runFeatures {
		if feature.check != nil {
			if err := feature.check(); err != nil {
				return false, err
			}
		}
		observed = observed || feature.observes()
	}
	return observed, nil
}

func run(args []string) (ending, error) {
	observed, err := checkFeatures()
	if err != nil {
		return ending{}, err
	}
	defaultGIL := gilPolicy.names[0]
	if observed {
		defaultGIL = stock // so that a report describes the program as its user runs it
	}
	if err := cmp.Or(lockPolicy.settle(lockPolicy.names[0]), gilPolicy.settle(defaultGIL)); err != nil {
		return ending{}, err
	}
	plan, err := prepare(args)
	if err != nil {
		return ending{}, err
	}
	defer plan.Close()
	j := &job{
		command: plan.Command,
		env:     withPolicies(plan.Environment, lockPolicy.chosen, gilPolicy.chosen),
		summary: fmt.Sprintf("%s; policy %s, GIL %s", plan.Summary, lockPolicy.chosen, gilPolicy.chosen),
	}
	if jitterSeed != "" {
		j.env, j.summary = j.env.With("PYTHREAD_JITTER", jitterSeed), j.summary+", jitter "+jitterSeed
	}
	if observed {
		return runObserved(j)
	}
	program, err := j.start()
	if err != nil {
		return ending{}, err
	}
	serveDumps(program, nil)
	return endingOf(<-program.Ended), nil
}
