//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/deadlock"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/cmd/pythread/internal/waits"
	"libpythread/internal/record"
)

const (
	drainEvery = 5 * time.Millisecond
	lookEvery  = 100 * time.Millisecond
)

// observer reads the record while the program runs, and reports on it. What was not asked for is nil.
type observer struct {
	memory                 *shared.Memory
	started                time.Time
	ledger                 *waits.Ledger
	trace                  *waits.Trace
	profileFile, traceFile *os.File
	deadlocks              *deadlock.Watcher
}

func newObserver(options *runOptions) (*observer, error) {
	o := &observer{started: time.Now()}
	if err := o.openFiles(options); err != nil {
		return nil, err
	}
	var wanted uint32
	events := uint(1)
	if o.profileFile != nil || o.traceFile != nil {
		wanted, events = record.WantEvents, options.events
	}
	if o.traceFile != nil {
		wanted |= record.WantHoldTimes
	}
	if options.deadlock {
		wanted |= record.WantTables
	}
	var err error
	if o.memory, err = shared.Create(wanted, events); err != nil {
		return nil, err
	}
	if o.traceFile != nil {
		o.trace = waits.NewTrace(o.traceFile, shared.Now())
	}
	if wanted&record.WantEvents != 0 {
		o.ledger = waits.NewLedger(place.NewFinder(o.memory.Record), o.trace)
	}
	if options.deadlock {
		o.deadlocks = deadlock.NewWatcher(o.memory)
	}
	return o, nil
}

// openFiles empties neither file unless both can be written.
func (o *observer) openFiles(options *runOptions) (err error) {
	var regular []*os.File
	var first os.FileInfo
	for _, output := range []struct {
		path string
		file **os.File
	}{{options.profile, &o.profileFile}, {options.trace, &o.traceFile}} {
		if output.path == "" {
			continue
		}
		if *output.file, err = os.OpenFile(output.path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
			return fmt.Errorf("cannot write %q: %w", output.path, errors.Unwrap(err))
		}
		if info, err := (*output.file).Stat(); err == nil && info.Mode().IsRegular() {
			if first != nil && os.SameFile(first, info) {
				return errors.New("--profile and --trace need a file each")
			}
			first, regular = info, append(regular, *output.file)
		}
	}
	for _, file := range regular {
		err = errors.Join(err, file.Truncate(0))
	}
	return err
}

// follow returns when the program has ended and the reports are written.
func (o *observer) follow(program *child.Child) ending {
	stop, drained := make(chan struct{}), make(chan struct{})
	// On its own, so that a flood of events or a slow disk cannot delay the report of a deadlock.
	go func() {
		defer close(drained)
		if o.ledger != nil {
			o.drainUntil(stop)
		}
	}()
	end := o.await(program)
	ended := shared.Now()
	close(stop)
	<-drained

	if err := o.report(ended); err != nil {
		say("%v", err)
		if end == (ending{}) {
			end.status = statusFailure
		}
	}
	return end
}

func (o *observer) drainUntil(stop chan struct{}) {
	drains, looks := time.Tick(drainEvery), time.Tick(lookEvery)
	for {
		select {
		case <-drains:
			o.memory.Drain(false, o.ledger.Add)
		case <-looks:
			o.ledger.NoticeEnds(shared.Now())
		case <-stop:
			o.memory.Drain(true, o.ledger.Add)
			return
		}
	}
}

func (o *observer) await(program *child.Child) ending {
	var looks <-chan time.Time
	if o.deadlocks != nil {
		looks = time.Tick(lookEvery)
	}
	for {
		select {
		case state := <-program.Ended:
			return endingOf(state)
		case <-looks:
			if found := o.deadlocks.Look(); found != nil {
				fmt.Fprint(os.Stderr, "pythread: ", found.Text)
				program.Kill(found.PID)
				<-program.Ended
				return ending{status: statusDeadlock}
			}
		}
	}
}

func (o *observer) report(ended int64) error {
	var failures []error
	caveats := o.caveats()
	if o.ledger != nil {
		o.ledger.Finish(ended, o.memory.DroppedEvents == 0)
	}
	if o.profileFile != nil {
		fmt.Fprint(os.Stderr, o.ledger.Table())
		failures = append(failures, o.ledger.WritePprof(o.profileFile, o.started, caveats), o.profileFile.Close())
	}
	if o.traceFile != nil {
		failures = append(failures, o.trace.Close(o.memory.DroppedEvents), o.traceFile.Close())
	}
	for _, caveat := range caveats {
		say("%s", caveat)
	}
	return errors.Join(failures...)
}

// caveats says what the reports lack.
func (o *observer) caveats() (caveats []string) {
	for _, loss := range []struct {
		count  uint64
		format string
	}{
		{o.memory.DroppedEvents, "the record was full and dropped %d events; --events makes it larger"},
		{o.memory.DroppedStacks, "the record had no room for a stack %d times; those places are (unknown)"},
		{o.memory.DroppedEntries, "the record had no room for a holder or a waiter %d times, which can hide a deadlock"},
	} {
		if loss.count > 0 {
			caveats = append(caveats, fmt.Sprintf(loss.format, loss.count))
		}
	}
	if o.memory.Threads == 0 {
		caveats = append(caveats, "no process used the library's locks, so nothing was recorded")
	}
	return caveats
}
