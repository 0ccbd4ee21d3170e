//go:build linux

package launch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// Mode is how an interpreter's threading module comes to use the library.
type Mode string

// The modes, as sitecustomize.py reads them.
const (
	Preload Mode = "preload"
	Install Mode = "install"
	Stock   Mode = "stock" // neither works
)

// Interpreter is what was observed of a Python.
type Interpreter struct {
	Version, Executable string
	// Identity is the device and inode of the file that really runs, behind any shim or link.
	Identity string
	// SharedCore is the path of its libpython, or "".
	SharedCore string

	Mode Mode
	// Preloaded and Installed list the kinds of lock that were tried in each mode.
	Preloaded, Installed []Trial
	// Obstacle is why preloading is not enough, and InstallFailure why installing does not work.
	Obstacle, InstallFailure string
	SurvivesPreload          bool
	// HasPlaces is whether the library could read its stack.
	HasPlaces bool
}

// Trial is the use of one kind of lock.
type Trial struct {
	Name string
	// Needed is whether a mode is of no use without it.
	Needed bool
	// Start and End are on the record's clock, in seconds.
	Start, End float64
	// Reached is whether the library was called meanwhile to make, acquire and release a lock.
	Reached bool
}

func (i *Interpreter) String() string {
	return place.Printable(fmt.Sprintf("Python %s (%s)", i.Version, i.Executable))
}

// Summary says in a line which mode the interpreter gets.
func (i *Interpreter) Summary() string {
	switch i.Mode {
	case Preload:
		return fmt.Sprintf("%s runs with the library preloaded", i)
	case Install:
		return fmt.Sprintf("%s runs through pythread.install(), because %s", i, i.Obstacle)
	default:
		return fmt.Sprintf("%s runs on its STOCK locks: %s", i, i.failures())
	}
}

func (i *Interpreter) failures() string {
	return fmt.Sprintf("%s, and pythread.install() fails (%s)", i.Obstacle, i.InstallFailure)
}

func sufficient(trials []Trial) bool {
	return len(trials) > 0 && !slices.ContainsFunc(trials, func(t Trial) bool { return t.Needed && !t.Reached })
}

// Examine runs an interpreter and watches for its calls. Unless thorough, it stops at the first
// mode that works.
func (k *Kit) Examine(python string, thorough bool) (*Interpreter, error) {
	found := &Interpreter{Mode: Preload, SurvivesPreload: true}
	var err error
	if found.Preloaded, err = k.probe(python, Preload, found); errors.Is(err, errInterrupted) {
		return nil, err
	} else if err != nil {
		found.SurvivesPreload, found.Obstacle = false, "it fails with the library preloaded ("+err.Error()+")"
		if _, err := k.probe(python, Stock, found); err != nil {
			return nil, fmt.Errorf("%s is not a working Python 3: %w", python, err)
		}
	} else if !sufficient(found.Preloaded) {
		found.Obstacle = found.explain()
	} else if !thorough {
		return found, nil
	}

	if found.Installed, err = k.probe(python, Install, found); err != nil {
		found.InstallFailure = err.Error()
	} else if !sufficient(found.Installed) {
		found.InstallFailure = "it has no effect"
	}
	if found.Obstacle != "" {
		found.Mode = Install
		if found.InstallFailure != "" {
			found.Mode = Stock
		}
	}
	return found, nil
}

func (i *Interpreter) explain() string {
	switch {
	case slices.ContainsFunc(i.Preloaded, func(t Trial) bool { return t.Reached && !t.Needed }):
		return "its threading locks are PyMutex objects, which do not go through the thread layer"
	case i.SharedCore == "":
		return "its thread layer is linked into the executable"
	default:
		return place.Printable(filepath.Base(i.SharedCore)) + " binds its thread calls to itself"
	}
}

const probeLimit = time.Minute

// probe runs the probe in one mode, and fills in what the interpreter says of itself.
func (k *Kit) probe(python string, mode Mode, found *Interpreter) ([]Trial, error) {
	memory, err := shared.Create(record.WantEvents|record.WantHoldTimes, 1<<16)
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	limit, cancel := context.WithTimeout(context.Background(), probeLimit)
	defer cancel()

	// -S keeps out every sitecustomize, the kit's included.
	command := exec.CommandContext(limit, python, "-S", k.path("_pythread_probe.py"), string(mode))
	command.Env = k.environment(found.SurvivesPreload).With("PYTHREAD_RECORD", memory.Path()).
		With("PYTHREAD_JITTER", "").With("PYTHREAD_POLICY", "").With("PYTHONINSPECT", "")
	var complaints bytes.Buffer
	command.Stderr, command.WaitDelay = &complaints, time.Second
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	output, err := command.Output()
	if wasInterrupted(err) {
		return nil, errInterrupted
	} else if complaint := lastLine(complaints.Bytes()); err != nil && len(complaint) > 0 {
		return nil, fmt.Errorf("%w: %s", err, place.Printable(string(complaint)))
	} else if err != nil {
		return nil, err
	}
	answer := struct {
		*Interpreter
		Trials []Trial
	}{Interpreter: found}
	if json.Unmarshal(lastLine(output), &answer) != nil || len(answer.Trials) == 0 {
		return nil, fmt.Errorf("it answers %.80q", output)
	}
	judge(memory, answer.Trials, found)
	return answer.Trials, nil
}

var errInterrupted = errors.New("interrupted")

// wasInterrupted tells a Ctrl-C from a fault of the interpreter's.
func wasInterrupted(err error) bool {
	var exit *exec.ExitError
	return errors.As(err, &exit) && slices.Contains([]syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP},
		exit.Sys().(syscall.WaitStatus).Signal())
}

func lastLine(text []byte) []byte {
	text = bytes.TrimSpace(text)
	return text[bytes.LastIndexByte(text, '\n')+1:]
}

func judge(memory *shared.Memory, trials []Trial, found *Interpreter) {
	const all = 1<<observe.Created | 1<<observe.Acquired | 1<<observe.Releasing
	steps := make([]uint, len(trials))
	memory.Drain(true, func(e *record.Event) {
		at := float64(e.Time) / 1e9
		for i := range trials {
			if e.Step < record.ProcessStarted && trials[i].Start <= at && at <= trials[i].End {
				steps[i] |= 1 << e.Step
				trials[i].Reached = steps[i]&all == all
				found.HasPlaces = found.HasPlaces || e.Stack != 0 && memory.Frame(e.Stack).PC == 0
			}
		}
	})
}
