//go:build linux

package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/pflag"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/deadlock"
	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/record"
)

// hangWatch is the part of an observed run that explains hangs.
type hangWatch struct {
	deadlock bool
	// last is the latest explanation, or nil.
	last *hang.Report
}

var hangs hangWatch

func init() {
	addRunFeature(runFeature{
		define: func(options *pflag.FlagSet) {
			options.BoolVar(&hangs.deadlock, "deadlock", false,
				"report a deadlock, end the program, and exit with status 123")
		},
		observes: func() bool { return hangs.wanted() != 0 },
	})
}

// wanted returns the parts of the record that the options need.
func (h *hangWatch) wanted() uint32 {
	if h.deadlock {
		return record.WantTables
	}
	return 0
}

// outputs returns the files to open before the program starts.
func (h *hangWatch) outputs() []*output { return nil }

// await returns when the program has ended, by itself or because it hung. Every observed run calls it.
func (h *hangWatch) await(memory *shared.Memory, program *child.Child) (ending, error) {
	if !h.deadlock {
		return endingOf(<-program.Ended), nil
	}
	watcher, looks := deadlock.NewWatcher(memory), time.Tick(lookEvery)
	for {
		select {
		case state := <-program.Ended:
			return endingOf(state), nil
		case <-looks:
			if found := watcher.Look(); found != nil {
				fmt.Fprint(os.Stderr, "pythread: ", found.Text)
				program.Kill(found.PID)
				<-program.Ended
				return ending{status: statusDeadlock}, nil
			}
		}
	}
}
