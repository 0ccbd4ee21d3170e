//go:build linux

package main

import (
	"cmp"
	"errors"
	"time"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/cmd/pythread/internal/timeline"
	"libpythread/cmd/pythread/internal/waits"
	"libpythread/internal/record"
)

const (
	drainEvery = 5 * time.Millisecond
	lookEvery  = 100 * time.Millisecond
	reapEvery  = time.Second
)

// observer reads the record while the program runs, and reports on it. What was not asked for is nil.
type observer struct {
	*observerOptions
	command []string
	memory  *shared.Memory
	places  *place.Finder
	started time.Time
	// origin is the same moment on the clock of the events.
	origin int64
	ledger *waits.Ledger
}

func newObserver(options *observerOptions, command []string) (*observer, error) {
	o := &observer{observerOptions: options, command: command, started: time.Now(), origin: shared.Now()}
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
	if options.wanted() != 0 {
		o.places = place.NewFinder(o.memory.Record)
		o.ledger = waits.NewLedger(o.memory, o.places, o.origin, o.readers())
	}
	return o, nil
}

func (o *observer) readers() (readers waits.Readers) {
	if o.trace.file != nil {
		readers.Trace = waits.NewTrace(o.trace.file, o.origin)
	}
	if o.page.file != nil {
		readers.Timeline = &timeline.Timeline{}
	}
	if o.lockOrder {
		readers.Orders = &order.Graph{}
	}
	return readers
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

	status, reportErr := o.report(end, ended)
	if err := errors.Join(err, reportErr); err != nil {
		say("%v", err)
		status = cmp.Or(status, statusFailure)
	}
	// The program's own failure comes first.
	return cmp.Or(end, ending{status: status})
}

func (o *observer) drainUntil(stop chan struct{}) {
	drains, looks, reaps := time.Tick(drainEvery), time.Tick(lookEvery), time.Tick(reapEvery)
	for {
		select {
		case <-drains:
			o.memory.Drain(false, o.ledger.Add)
			if o.needsHolders() {
				o.ledger.SampleHolders()
			}
		case <-looks:
			o.ledger.NoticeEnds(shared.Now())
		case <-reaps:
			o.memory.Drain(false, o.ledger.Add)
			o.ledger.Reap(shared.Now())
		case <-stop:
			o.memory.Drain(true, o.ledger.Add)
			return
		}
	}
}
