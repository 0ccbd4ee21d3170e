//go:build linux

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/deadlock"
	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/cmd/pythread/internal/style"
	"libpythread/internal/record"
)

// hangWatch is the part of an observed run that explains hangs.
type hangWatch struct {
	deadlock bool
	timeout  time.Duration
	json     output
	// last is the latest explanation, or nil.
	last *hang.Report
}

var hangs = hangWatch{json: output{option: "--json"}}

func init() {
	addRunFeature(runFeature{
		define: func(options *pflag.FlagSet) {
			options.BoolVar(&hangs.deadlock, "deadlock", false,
				"explain a hang; if it is a proven deadlock, end the program and exit with status 123")
			options.Func("timeout", "after `SECONDS`, explain what every thread waits for, end the program, and exit with status 124",
				seconds(&hangs.timeout))
			options.Func("json", "write the explanation of --deadlock or --timeout to `FILE` too", fileName(&hangs.json.path))
		},
		check: func() error {
			if hangs.json.path != "" && hangs.wanted() == 0 {
				return errors.New("--json writes the explanation of a hang, so it needs --deadlock or --timeout")
			}
			return nil
		},
		observes: func() bool { return hangs.wanted() != 0 },
	})
}

// wanted returns the parts of the record that the options need.
func (h *hangWatch) wanted() uint32 {
	if h.deadlock || h.timeout != 0 {
		return record.WantTables
	}
	return 0
}

// outputs returns the files to open before the program starts.
func (h *hangWatch) outputs() []*output { return []*output{&h.json} }

// await returns when the program has ended, by itself or because it hung. Every observed run calls it.
func (h *hangWatch) await(memory *shared.Memory, program *child.Child) (end ending, err error) {
	watcher := serveDumps(program, memory)
	var looks, expired <-chan time.Time
	if h.wanted() != 0 {
		looks = time.Tick(deadlock.LookEvery)
	}
	if h.timeout != 0 {
		expired = time.After(h.timeout)
	}
	for {
		var report *hang.Report
		select {
		case state := <-program.Ended:
			if h.last == nil {
				err = writeJSON(&h.json, &hang.Report{Format: hang.Format, Verdict: hang.None, Findings: []hang.Finding{}, Processes: []hang.Process{}})
			}
			return endingOf(state), err
		case <-expired:
			report, end.status = watcher.Explain(hang.Timeout, program.PID()), statusTimeout
		case <-looks:
			if !h.deadlock {
				watcher.Processes()
			} else if report = watcher.Look(); report != nil && report.Verdict == hang.Deadlock {
				end.status = statusDeadlock
			}
		}
		if report == nil {
			continue
		}
		err = errors.Join(err, h.tell(report))
		if end.status != 0 {
			endCommand(program, watcher)
			return end, err
		}
		say("there is no proof of a deadlock, so the program keeps running")
	}
}

func (h *hangWatch) tell(report *hang.Report) error {
	err := writeJSON(&h.json, report)
	fmt.Fprint(os.Stderr, report.Text(style.For(os.Stderr), h.last))
	h.last = report
	return err
}

func endCommand(program *child.Child, watcher *deadlock.Watcher) {
	program.Kill(0)
	// Orphans are left, and a second round gets what they forked during the first.
	for range 2 {
		for _, pid := range watcher.Processes() {
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may just have ended
		}
	}
	<-program.Ended
}

// writeJSON replaces an earlier report, unless the file is a pipe or a terminal.
func writeJSON(to *output, report *hang.Report) error {
	if to.file == nil {
		return nil
	}
	if _, err := to.file.Seek(0, io.SeekStart); err == nil {
		_ = to.file.Truncate(0) // a device has no length
	}
	encoder := json.NewEncoder(to.file)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(report); err != nil {
		return fmt.Errorf("cannot write %q: %w", to.path, errors.Unwrap(err))
	}
	return nil
}
