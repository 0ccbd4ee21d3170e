//go:build linux

package main

import (
	"github.com/spf13/pflag"

	"libpythread/internal/record"
)

const (
	defaultEvents = 1 << 20
	maxEvents     = 1 << 28
)

// observerOptions are the options of run that need the record's events.
type observerOptions struct {
	profile, trace, page output
	lockOrder            bool
	events               uint
}

var observing = observerOptions{
	profile: output{option: "--profile"}, trace: output{option: "--trace"}, page: output{option: "--report"},
	events: defaultEvents,
}

func init() {
	o := &observing
	addRunFeature(runFeature{
		define: func(options *pflag.FlagSet) {
			options.Func("profile", "at exit, print where threads waited for locks and for the GIL, and why, "+
				"and write a pprof profile to `FILE`",
				fileName(&o.profile.path))
			options.Func("trace", "write each thread's waits and holds to `FILE`, for ui.perfetto.dev",
				fileName(&o.trace.path))
			options.Func("report", "write the findings, a timeline and the costliest lines to `FILE`, as one HTML page",
				fileName(&o.page.path))
			options.BoolVar(&o.lockOrder, "lock-order", false,
				"at exit, report orders of locking that could deadlock, and exit with status 122")
			options.Func("events", "let the record hold `N` events before it drops some (default 1048576)",
				count(&o.events, maxEvents))
		},
		observes: func() bool { return o.wanted() != 0 },
	})
}

func (o *observerOptions) outputs() []*output { return []*output{&o.profile, &o.trace, &o.page} }

// needsHolders reports whether any output says where the GIL was held.
func (o *observerOptions) needsHolders() bool {
	return o.profile.path != "" || o.trace.path != "" || o.page.path != ""
}

// wanted returns the parts of the record that the options need.
func (o *observerOptions) wanted() (parts uint32) {
	if o.profile.path != "" || o.lockOrder {
		parts |= record.WantEvents
	}
	if o.trace.path != "" || o.page.path != "" {
		parts |= record.WantEvents | record.WantHoldTimes
	}
	return parts
}

// runObserved is the rest of run when any feature observes.
func runObserved(j *job) (ending, error) {
	watch, err := newObserver(&observing, j.command.Args)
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
