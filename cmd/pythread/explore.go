//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"libpythread/cmd/pythread/internal/explore"
	"libpythread/cmd/pythread/internal/style"
)

// statusFound is the status of explore and replay when the program has failed.
const statusFound = 1

const defaultExploreRuns, defaultExploreTime = 1000, time.Minute

var exploreCommand = &cobra.Command{
	Use:   "explore [options] -- COMMAND...",
	Short: "Find a race by running a program under many schedules",
	Long: `Runs COMMAND again and again, one thread at a time, and switches threads at different points in
each run. It stops at the first failure: an exit status other than 0, an uncaught exception in any
thread, or a hang. It then shrinks the failure, tells its story, saves it for pythread replay, and
exits with 1. Without --runs or --time, it stops after 1000 runs or 60 seconds.

COMMAND needs CPython 3.12 or later. What it does to files and servers, it does in every run.`,
	Example: `  pythread explore -- python app.py
  pythread explore --time 300 --save race.schedule -- python -m myapp.selftest`,
}

// exploring holds the options of explore.
var exploring struct {
	explore.Options
	seeded  bool
	save    string
	preload []string
}

func init() {
	options := exploreCommand.Flags()
	options.Func("runs", "stop after `N` runs", count(&exploring.MaxRuns, math.MaxUint32))
	options.Func("time", "stop after `SECONDS`", seconds(&exploring.Time))
	options.Func("seed", "try the same schedules as an earlier search with the seed `S`", setExploreSeed)
	options.Func("save", "write a failure's schedule to `FILE`, not to a temporary file", fileName(&exploring.save))
	options.BoolVar(&exploring.OnlyGIL, "only-gil", false, "switch only where a build with the GIL can")
	options.Func("timeout", "call a run hung after `SECONDS` of real time (default: 20 times the slowest "+
		"that passed, and at least 10)", seconds(&exploring.Timeout))
	options.StringArrayVar(&exploring.preload, "preload", nil,
		"import `MODULE` once, not in every run; may be repeated")
	addLauncher(exploreCommand, exploreProgram)
}

func setExploreSeed(value string) (err error) {
	if exploring.Seed, err = strconv.ParseUint(value, 10, 64); err != nil {
		return errors.New("the seed is a whole number, such as 7")
	}
	exploring.seeded = true
	return nil
}

// programToControl finds the command and the library. The library is not preloaded.
func programToControl(args []string) (explore.Program, error) {
	plan, err := prepare(args)
	if err != nil {
		return explore.Program{}, err
	}
	defer plan.Close()
	return explore.Program{Command: plan.Command, Library: plan.Library}, nil
}

// endingAfter is how the tool ends after an error of package explore.
func endingAfter(err error) (ending, error) {
	if interrupted, is := errors.AsType[explore.Interrupted](err); is {
		return ending{signal: interrupted.Signal}, nil
	}
	if _, is := errors.AsType[explore.CannotStart](err); is {
		return ending{}, startError{err}
	}
	return ending{}, err
}

func exploreProgram(args []string) (ending, error) {
	options := exploring.Options
	if options.MaxRuns == 0 && options.Time == 0 {
		options.MaxRuns, options.Time = defaultExploreRuns, defaultExploreTime
	}
	if !exploring.seeded {
		options.Seed = rand.Uint64N(1_000_000)
	}
	if err := checkCanSave(exploring.save); err != nil {
		return ending{}, err
	}
	program, err := programToControl(args)
	if err != nil {
		return ending{}, err
	}
	program.Preload, program.HashSeed = exploring.preload, hashSeed(options.Seed)
	if program.Input, err = explore.RepeatableInput(); err != nil {
		return ending{}, fmt.Errorf("cannot keep standard input for the runs: %w", err)
	}

	progress := &exploreProgress{seed: options.Seed, terminal: isTerminal(os.Stderr)}
	options.Progress = progress.show
	result, err := explore.Search(program, options)
	progress.erase()
	if err != nil && result.Runs == 0 {
		return endingAfter(err)
	}
	say("%s", result.Report(style.For(os.Stderr)))
	if result.Verdict == explore.Found || result.Failed != nil && exploring.save != "" {
		err = errors.Join(err, saveSchedule(result))
	}
	switch {
	case err != nil:
		return endingAfter(err)
	case result.Verdict == explore.NeverEnded:
		return ending{status: statusTimeout}, nil
	case result.Failed != nil:
		return ending{status: statusFound}, nil
	default:
		return ending{}, nil
	}
}

// hashSeed fixes the order of sets of strings, without which no run could be repeated.
func hashSeed(seed uint64) uint32 {
	if own, err := strconv.ParseUint(os.Getenv("PYTHONHASHSEED"), 10, 32); err == nil {
		return uint32(own)
	}
	return uint32(seed)
}

// checkCanSave spares the user a search whose result could not be kept.
func checkCanSave(path string) error {
	if path == "" {
		return nil
	}
	var problem error
	if info, err := os.Stat(path); err != nil {
		problem = unix.Access(filepath.Dir(path)+"/.", unix.W_OK)
	} else if info.IsDir() {
		problem = unix.EISDIR
	} else {
		problem = unix.Access(path, unix.W_OK)
	}
	if problem != nil {
		return fmt.Errorf("cannot write %q: %w", path, problem)
	}
	return nil
}

func saveSchedule(result *explore.Result) error {
	saved, err := result.Save()
	if err != nil {
		return err
	}
	var file *os.File
	if exploring.save == "" {
		file, err = os.CreateTemp("", "pythread-*.schedule")
	} else {
		file, err = os.Create(exploring.save)
	}
	if err == nil {
		_, err = file.Write(saved.Format())
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot save the schedule: %w", err)
	}
	fmt.Fprintf(os.Stderr, "\nTo see it again: pythread replay %s\n", shellWord(file.Name()))
	return nil
}

var plainWord = regexp.MustCompile(`^[\w./+=,@%:-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func isTerminal(file *os.File) bool {
	_, err := unix.IoctlGetTermios(int(file.Fd()), unix.TCGETS)
	return err == nil && os.Getenv("TERM") != "dumb"
}

// exploreProgress rewrites one line on a terminal, and adds a line now and then to a log.
type exploreProgress struct {
	seed     uint64
	terminal bool
	shownAt  time.Time
}

func (p *exploreProgress) show(result *explore.Result) {
	switch since := time.Since(p.shownAt); {
	case p.shownAt.IsZero():
		say("exploring on Python %s, with --seed %d", result.Python, p.seed)
	case p.terminal && since > 100*time.Millisecond:
		p.erase()
		fmt.Fprint(os.Stderr, result.Status())
	case since > 5*time.Second:
		say("%s", result.Status())
	default:
		return
	}
	p.shownAt = time.Now()
}

func (p *exploreProgress) erase() {
	if p.terminal {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
