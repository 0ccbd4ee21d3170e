//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"libpythread/cmd/pythread/internal/child"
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
	*observerOptions
	memory   *shared.Memory
	started  time.Time
	ledger   *waits.Ledger
	timeline *waits.Trace
}

func newObserver(options *observerOptions) (*observer, error) {
	o := &observer{observerOptions: options, started: time.Now()}
	if err := openOutputs(append(options.outputs(), hangs.outputs()...)...); err != nil {
		return nil, err
	}
	wanted, events := options.wanted()|hangs.wanted(), uint(1)
	if wanted&record.WantEvents != 0 {
		events = options.events
	}
	var err error
	if o.memory, err = shared.Create(wanted, events); err != nil {
		return nil, err
	}
	if o.trace.file != nil {
		o.timeline = waits.NewTrace(o.trace.file, shared.Now())
	}
	if options.wanted() != 0 {
		o.ledger = waits.NewLedger(place.NewFinder(o.memory.Record), o.timeline)
	}
	return o, nil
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
	end, err := hangs.await(o.memory, program)
	ended := shared.Now()
	close(stop)
	<-drained

	if err := errors.Join(err, o.report(ended)); err != nil {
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

func (o *observer) report(ended int64) error {
	var failures []error
	caveats := o.caveats()
	if o.ledger != nil {
		o.ledger.Finish(ended, o.memory.DroppedEvents == 0)
	}
	if o.profile.file != nil {
		fmt.Fprint(os.Stderr, o.ledger.Table())
		failures = append(failures, o.ledger.WritePprof(o.profile.file, o.started, caveats), o.profile.file.Close())
	}
	if o.trace.file != nil {
		failures = append(failures, o.timeline.Close(o.memory.DroppedEvents), o.trace.file.Close())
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
