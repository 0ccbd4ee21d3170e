//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/page"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/style"
	"libpythread/cmd/pythread/internal/waits"
)

// report writes all that was asked for. The status is 0 unless a finding has one of its own.
func (o *observer) report(end ending, ended int64) (status int, err error) {
	caveats := o.caveats()
	if o.ledger != nil {
		o.ledger.Finish(ended)
		status, err = o.reportWaits(end, caveats)
	}
	for _, caveat := range caveats {
		say("%s", caveat)
	}
	return status, err
}

func (o *observer) reportWaits(end ending, caveats []string) (status int, _ error) {
	var failures []error
	summary := o.ledger.Summary(gilPolicy.chosen)
	if o.profile.file != nil {
		fmt.Fprint(os.Stderr, summary.Table(style.For(os.Stderr)))
		failures = append(failures, o.ledger.WritePprof(o.profile.file, o.started, caveats), o.profile.file.Close())
	}
	if o.trace.file != nil {
		failures = append(failures, o.ledger.Trace.Close(o.memory.DroppedEvents), o.trace.file.Close())
	}
	var cycles []order.Account
	if o.lockOrder {
		cycles = o.reportOrders()
	}
	if slices.ContainsFunc(cycles, func(cycle order.Account) bool { return !cycle.OneThread }) {
		status = statusLockOrder
	}
	if o.page.file != nil {
		failures = append(failures, o.writePage(summary, cycles, end, caveats), o.page.file.Close())
	}
	return status, errors.Join(failures...)
}

func (o *observer) reportOrders() (cycles []order.Account) {
	palette := style.For(os.Stderr)
	for _, cycle := range o.ledger.Orders.Cycles() {
		account, paint := cycle.Account(), palette.Bad
		if cycle.OneThread {
			paint = palette.Warning
		}
		say("%s", paint(account.Title))
		fmt.Fprint(os.Stderr, account.Text(palette, o.places.Source))
		cycles = append(cycles, account)
	}
	switch blind := o.ledger.LockSight().Blind; {
	case blind != "":
		say("the check of lock orders is incomplete: %s", blind)
	case o.ledger.Orders.Incomplete:
		say("the check of lock orders is incomplete: the program nests more locks than the tool can follow")
	case cycles == nil:
		say("found no orders of locking that could deadlock")
	}
	return cycles
}

func (o *observer) writePage(summary *waits.Summary, cycles []order.Account, end ending, caveats []string) error {
	how := fmt.Sprintf("exit status %d", end.status)
	if end.signal != 0 {
		how = "ended by " + unix.SignalName(end.signal)
	}
	words := append([]string{filepath.Base(o.command[0])}, o.command[1:]...)
	return page.Write(o.page.file, &page.Report{
		Command: place.Printable(strings.Join(words, " ")), GILPolicy: gilPolicy.chosen, Ending: how,
		Started: o.started, Origin: o.origin, Summary: summary, Timeline: o.ledger.Timeline,
		Cycles: cycles, Hung: hangs.last, Caveats: caveats, Source: o.places.Source,
	})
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
