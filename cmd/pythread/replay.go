//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"libpythread/cmd/pythread/internal/explore"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/style"
)

// statusDiverged is the status of a replay in which the saved failure did not come back.
const statusDiverged = 121

var replayCommand = &cobra.Command{
	Use:   "replay [options] FILE [-- COMMAND...]",
	Short: "Bring back a failure that explore found",
	Long: `Runs the program once under the schedule in FILE, with its own input and output. It exits with 1
if the same failure comes back. If not, it says where the run diverged, and exits with 121.

COMMAND takes the place of the one in FILE, for another interpreter's path or for a debugger.`,
	Example: `  pythread replay race.schedule
  pythread replay --pdb race.schedule
  pythread replay race.schedule -- python -m pdb app.py`,
	Args: func(command *cobra.Command, args []string) error {
		if dash := command.ArgsLenAtDash(); len(args) == 0 || len(args) > 1 && dash != 1 {
			return errors.New("replay takes one file that explore saved; for example: pythread replay race.schedule")
		}
		return nil
	},
}

var replayInPdb bool

func init() {
	replayCommand.Flags().BoolVar(&replayInPdb, "pdb", false, "open pdb at each switch, and at an uncaught exception")
	addCommand(replayCommand, replaySchedule)
}

func readSchedule(path string) (*explore.Saved, error) {
	const most = 256 << 20 // far above any real one
	var content []byte
	file, err := os.Open(path)
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(file, most))
		_ = file.Close()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %q: %w", path, errors.Unwrap(err))
	}
	saved, err := explore.Parse(content)
	if err != nil {
		return nil, fmt.Errorf("%s %w", place.Printable(path), err)
	}
	return saved, nil
}

func replaySchedule(args []string) (ending, error) {
	saved, err := readSchedule(args[0])
	if err != nil {
		return ending{}, err
	}
	command := args[1:]
	if len(command) == 0 {
		command = saved.Command
		if err := os.Chdir(saved.Home()); err != nil {
			return ending{}, err
		}
	}
	program, err := programToControl(command)
	if err != nil {
		return ending{}, fmt.Errorf("%w; to name another command, add it after --", err)
	}
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = shellWord(word)
	}
	say("replaying %s", place.Printable(strings.Join(words, " ")))
	replayed, err := explore.Replay(program, saved, replayInPdb)
	if err != nil {
		return endingAfter(err)
	}
	if failure := replayed.Failure; failure != nil && failure.Detail == "KeyboardInterrupt" && !replayed.FailedAlike() {
		return ending{signal: syscall.SIGINT}, nil
	}
	say("%s", replayed.Report(style.For(os.Stderr)))
	if replayed.FailedAlike() {
		return ending{status: statusFound}, nil
	}
	return ending{status: statusDiverged}, nil
}
