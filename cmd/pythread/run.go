//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/launch"
	"libpythread/core"
)

var runCommand = &cobra.Command{
	Use:   "run [options] -- COMMAND...",
	Short: "Run a program on libpythread; profile it, or explain its hang",
	Long: `Runs COMMAND, and the processes that it starts, on libpythread. COMMAND is a Python, a script,
or a program that is linked to the library.`,
	Example: `  pythread run -- python app.py
  pythread run --policy fifo -- python app.py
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

var chosenPolicy, jitterSeed string

func init() {
	options := runCommand.Flags()
	options.Func("policy", "the lock policy's `NAME`: "+strings.Join(policies(), ", ")+" (the first is the default)", setPolicy)
	options.Func("jitter", "delay lock operations at random, to shake out races; `SEED` is a whole number", setJitter)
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

func setPolicy(name string) error {
	if !slices.Contains(policies(), name) {
		return fmt.Errorf("the policies are %s", strings.Join(policies(), ", "))
	}
	chosenPolicy = name
	return nil
}

// policies returns the names in core's table, the default first.
func policies() []string {
	var names []string
	for number := range core.PolicyCount {
		names = append(names, core.PolicyName(number))
	}
	return names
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

func run(args []string) (ending, error) {
	observed := false
	for _, feature := range runFeatures {
		if feature.check != nil {
			if err := feature.check(); err != nil {
				return ending{}, err
			}
		}
		observed = observed || feature.observes()
	}
	if inherited := os.Getenv("PYTHREAD_POLICY"); chosenPolicy == "" {
		if err := setPolicy(cmp.Or(inherited, policies()[0])); err != nil {
			return ending{}, fmt.Errorf("PYTHREAD_POLICY is %q; %w", inherited, err)
		}
	}
	plan, err := prepare(args)
	if err != nil {
		return ending{}, err
	}
	defer plan.Close()
	j := &job{plan.Command, plan.Environment.With("PYTHREAD_POLICY", chosenPolicy), plan.Summary + "; policy " + chosenPolicy}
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
	return endingOf(<-program.Ended), nil
}
