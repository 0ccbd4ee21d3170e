//go:build linux

// Package probe finds out what the library does in an interpreter, by making threads wait there
// and looking for those waits in the record.
package probe

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"libpythread/cmd/pythread/internal/launch"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/record"
)

//go:embed trials.py
var script string

const (
	scriptName = "trials.py"
	timeLimit  = time.Minute
	ringEvents = 1 << 18
)

// trial is a stretch of time, on the record's clock, in which one thread was made to wait.
type trial struct {
	Name         string
	Thread       uint32
	Began, Ended int64
}

type gilTrial struct {
	trial
	// Prompt is whether the thread got the GIL sooner than the interpreter alone would give it.
	Prompt bool
}

// answer is what the script prints.
type answer struct {
	Version, Executable string
	Waits               []trial
	// GIL is nil in an interpreter that runs without one.
	GIL *gilTrial
	// Overtaken says of Lock and of RLock whether a running thread got one ahead of a sleeping one.
	Overtaken [2]bool
}

// run is one run of the script.
type run struct {
	answer
	memory *shared.Memory
	// complaints is the standard error, where the library says which of its checks failed.
	complaints string
}

// runScript runs the trials. The caller must close the run's memory.
func runScript(python string, env launch.Environment, overtakingTries int) (*run, error) {
	folder, err := os.MkdirTemp("", "pythread-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder; check TMPDIR: %w", err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, scriptName)
	if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
		return nil, err
	}
	r := &run{}
	if r.memory, err = shared.Create(record.WantEvents|record.WantHoldTimes, ringEvents); err != nil {
		return nil, err
	}
	env = env.With("PYTHREAD_RECORD", r.memory.Path()).With("PYTHREAD_JITTER", "")
	// -I and -S keep out the user's modules and settings.
	if err := r.execute(env, python, "-I", "-S", path, strconv.Itoa(overtakingTries)); err != nil {
		r.memory.Close()
		return nil, err
	}
	return r, nil
}

func (r *run) execute(env launch.Environment, python string, args ...string) error {
	limit, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	command := exec.CommandContext(limit, python, args...)
	var complaints bytes.Buffer
	command.Env, command.Stderr, command.WaitDelay = env, &complaints, time.Second
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	output, err := command.Output()
	r.complaints = strings.TrimSpace(complaints.String())
	switch {
	case limit.Err() != nil:
		return fmt.Errorf("it did not finish in %v", timeLimit)
	case err != nil && r.complaints != "":
		return fmt.Errorf("%w: %s", err, place.Printable(lastLine(r.complaints)))
	case err != nil:
		return err
	case json.Unmarshal([]byte(lastLine(string(output))), &r.answer) != nil || len(r.Waits) == 0:
		return fmt.Errorf("it answers %.80q", output)
	}
	return nil
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
