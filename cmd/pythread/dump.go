//go:build linux

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/deadlock"
	"libpythread/cmd/pythread/internal/dump"
	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/cmd/pythread/internal/style"
	"libpythread/internal/cpython/remote"
)

var dumpJSON = output{option: "--json"}

func init() {
	command := &cobra.Command{
		Use:   "dump [--json FILE] PID",
		Short: "Explain what every thread of a running program waits for",
		Long: `Explains what every thread of a running command waits for, and leaves it running. PID is any
process of a command under pythread run, or that pythread itself. Who holds each lock is known if it
was run with --deadlock or --timeout. Any other Python works too, if you may attach a debugger to it.`,
		Example: `  pythread dump 4242
  pythread dump --json state.json 4242`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("dump takes the number of one process; for example: pythread dump 4242")
			}
			return nil
		},
	}
	command.Flags().Func("json", "write the explanation to `FILE` too", fileName(&dumpJSON.path))
	addCommand(command, func(args []string) (ending, error) { return ending{}, dumpProcess(args[0]) })
}

// serveDumps lets pythread dump ask about the program. Without a record, memory is nil.
func serveDumps(program *child.Child, memory *shared.Memory) *deadlock.Watcher {
	watcher := deadlock.NewWatcher(program.PID(), program.Elders, memory)
	go dump.Serve(func(pid int) *hang.Report { return watcher.Explain(hang.Dump, pid) })
	return watcher
}

func dumpProcess(number string) error {
	given, err := strconv.Atoi(number)
	if err != nil || given < 1 {
		return fmt.Errorf("%q is not the number of a process", number)
	}
	pid := procfs.Leader(given)
	if pid == 0 {
		return fmt.Errorf("there is no process %d", given)
	}
	report, err := explainProcess(pid)
	if err != nil {
		return err
	}
	if err := openOutputs(&dumpJSON); err != nil {
		return err
	}
	_, err = fmt.Print(report.Text(style.For(os.Stdout), nil))
	return errors.Join(err, writeJSON(&dumpJSON, report))
}

// explainProcess asks the tool that runs a process, and reads the process itself if there is none.
func explainProcess(pid int) (*hang.Report, error) {
	for _, tool := range slices.Insert(procfs.Ancestors(pid), 0, pid) {
		if report, err := dump.Ask(tool, pid); !errors.Is(err, dump.ErrNoTool) {
			return report, err
		}
	}
	python, err := remote.Open(pid)
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("process %d is not under pythread run, and the system does not let you read it; "+
			"start it with pythread run, or try again with sudo", pid)
	} else if err != nil {
		return nil, fmt.Errorf("process %d is not under pythread run, and %w", pid, err)
	}
	python.Close()
	if report := deadlock.NewWatcher(pid, nil, nil).Explain(hang.Dump, pid); report != nil {
		return report, nil
	}
	return nil, fmt.Errorf("process %d has ended", pid)
}
