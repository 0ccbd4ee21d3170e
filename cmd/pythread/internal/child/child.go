//go:build linux

// Package child runs a program so that the tool's presence does not show: the program stays in
// the tool's process group, gets each signal once, and lends the tool its way of ending.
package child

// #include "signals.h"
import "C"

import (
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"libpythread/cmd/pythread/internal/procfs"
)

var (
	caught = make(chan os.Signal, 64)
	// interruption is the last signal caught that asks a program to end.
	interruption syscall.Signal
)

// CatchSignals keeps signals for the program from now on. Those that the tool was started with
// ignored stay ignored, for the program to inherit.
func CatchSignals() {
	for number := syscall.Signal(1); number <= 64; number++ {
		switch number {
		case syscall.SIGKILL, syscall.SIGSTOP, syscall.SIGCHLD, syscall.SIGURG, syscall.SIGPROF, 32, 33:
			// The tool's own, or its runtime's.
		case syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU:
			// A shell must see the tool stop along with the program.
			if C.was_ignored(C.int(number)) != 0 {
				signal.Ignore(number)
			}
		default:
			if C.was_ignored(C.int(number)) != 0 {
				signal.Ignore(number)
			} else {
				signal.Notify(caught, number)
			}
		}
	}
}

// Interruption returns the signal with which someone asked for an end, or 0.
func Interruption() syscall.Signal { return interruption }

// Child is a running program.
type Child struct {
	process *os.Process
	// Ended yields how it ended, after which EndedAt says when.
	Ended   chan *os.ProcessState
	EndedAt time.Time
	// Elders are the processes that the machine had just before it.
	Elders []int
}

// Start runs the file at path. If the tool is killed, so is the program.
func Start(path string, args, env []string, streams []*os.File) (*Child, error) {
	c := &Child{Ended: make(chan *os.ProcessState, 1), Elders: procfs.Processes()}
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // Pdeathsig goes by the thread that forked
		var err error
		c.process, err = os.StartProcess(path, args, &os.ProcAttr{
			Env: env, Files: streams, Sys: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
		})
		if err != nil {
			started <- err
			return
		}
		stop := c.forwardSignals()
		started <- nil
		state, err := c.process.Wait()
		if err != nil {
			panic(err) // nothing else waits for it, and SIGCHLD is never ignored
		}
		c.EndedAt = time.Now()
		stop()
		c.Ended <- state
	}()
	return c, <-started
}

// forwardSignals passes on what was sent to the tool alone. What was sent to the whole group, as
// Ctrl-C is, has reached the program already. Nothing in a signal says which it was, so the tool
// keeps one more process in the group, and asks whether that got it too.
func (c *Child) forwardSignals() (stop func()) {
	witness := C.start_witness()
	done := make(chan struct{})
	go func() {
		for {
			select {
			case received := <-caught:
				number := received.(syscall.Signal)
				if number == syscall.SIGINT || number == syscall.SIGTERM || number == syscall.SIGHUP {
					interruption = number
				}
				ownFault := number == syscall.SIGPIPE || number == syscall.SIGXFSZ // from writing a report
				if !ownFault && (C.witness_saw(witness, C.int(number)) == 0 || c.leftGroup()) {
					_ = c.process.Signal(number) // it may just have ended
				}
			case <-done:
				return
			}
		}
	}()
	return func() {
		done <- struct{}{}
		C.stop_witness(witness)
	}
}

func (c *Child) leftGroup() bool {
	group, err := syscall.Getpgid(c.process.Pid)
	return err == nil && group != syscall.Getpgrp()
}

// PID returns the number of the program's first process.
func (c *Child) PID() int { return c.process.Pid }

// Kill ends the program, another of its processes that may have been orphaned, and the
// descendants of both.
func (c *Child) Kill(other int) {
	children := map[int][]int{}
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		var pid, parent int
		var state string
		afterName := string(text[strings.LastIndexByte(string(text), ')')+1:])
		if _, err := fmt.Sscan(filepath.Base(filepath.Dir(path))+afterName, &pid, &state, &parent); err == nil {
			children[parent] = append(children[parent], pid)
		}
	}
	doomed := []int{c.process.Pid}
	if other > 0 { // to kill(2), 0 means the whole group
		doomed = append(doomed, other)
	}
	for ; len(doomed) > 0; doomed = doomed[1:] {
		_ = syscall.Kill(doomed[0], syscall.SIGKILL) // it may just have ended
		doomed = append(doomed, children[doomed[0]]...)
		delete(children, doomed[0])
	}
}

// Exit ends the tool: by the signal if that is not 0, and else with the status.
func Exit(status int, number syscall.Signal) {
	if number != 0 {
		C.die_of(C.int(number))
		status = 128 + int(number) // the first process of a container cannot signal itself
	}
	os.Exit(status)
}
