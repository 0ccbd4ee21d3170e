//go:build linux

package main

import "github.com/spf13/pflag"

const (
	defaultEvents = 1 << 20
	maxEvents     = 1 << 28
)

type runOptions struct {
	profile, trace string
	deadlock       bool
	events         uint
}

var observerOptions = runOptions{events: defaultEvents}

func init() {
	o := &observerOptions
	addRunFeature(runFeature{
		define: func(options *pflag.FlagSet) {
			options.BoolVar(&o.deadlock, "deadlock", false,
				"report a deadlock, end the program, and exit with status 123")
			options.Func("profile", "at exit, print the locks that cost most, and write a pprof profile to `FILE`",
				fileName(&o.profile))
			options.Func("trace", "write each thread's waits and holds to `FILE`, for ui.perfetto.dev",
				fileName(&o.trace))
			options.Func("events", "let the record hold `N` events before it drops some (default 1048576)",
				count(&o.events, maxEvents))
		},
		observes: func() bool { return o.profile != "" || o.trace != "" || o.deadlock },
	})
}

// runObserved is the rest of run when any feature observes.
func runObserved(j *job) (ending, error) {
	watch, err := newObserver(&observerOptions)
	if err != nil {
		return ending{}, err
	}
	j.env = j.env.With("PYTHREAD_RECORD", watch.memory.Path())
	program, err := j.start()
	if err != nil {
		return ending{}, err
	}
	return watch.follow(program), nil
}
