//go:build linux

// Package procfs answers from /proc what a command's processes and threads are doing. Any of them
// may end at any moment, so what cannot be read is empty.
package procfs

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// read is cheaper than os.ReadFile, which counts with thousands of threads.
func read(format string, args ...any) string {
	file, err := unix.Open(fmt.Sprintf(format, args...), unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer func() { _ = unix.Close(file) }()
	var text strings.Builder
	var chunk [4096]byte
	for {
		count, _ := unix.Read(file, chunk[:])
		if count <= 0 {
			return text.String()
		}
		text.Write(chunk[:count])
	}
}

// numbersIn returns the entries of a folder that are numbers, in order.
func numbersIn(format string, args ...any) (numbers []int) {
	folder, err := os.Open(fmt.Sprintf(format, args...))
	if err != nil {
		return nil
	}
	defer func() { _ = folder.Close() }()
	names, _ := folder.Readdirnames(0)
	for _, name := range names {
		if number, err := strconv.Atoi(name); err == nil {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// field returns the value of a line such as "PPid:\t12".
func field(text, name string) string {
	_, rest, _ := strings.Cut(text, "\n"+name+":")
	value, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(value)
}

// Parent returns a process's parent, or 0.
func Parent(pid int) int {
	parent, _ := strconv.Atoi(field(read("/proc/%d/status", pid), "PPid"))
	return parent
}

// Ancestors returns a process's parent, and its parent, and so on.
func Ancestors(pid int) (ancestors []int) {
	for pid = Parent(pid); pid != 0 && !slices.Contains(ancestors, pid); pid = Parent(pid) {
		ancestors = append(ancestors, pid)
	}
	return ancestors
}

// Leader returns the process that a thread belongs to, or 0.
func Leader(tid int) int {
	leader, _ := strconv.Atoi(field(read("/proc/%d/status", tid), "Tgid"))
	return leader
}

// Command returns a process's arguments.
func Command(pid int) []string {
	return strings.Split(strings.TrimRight(read("/proc/%d/cmdline", pid), "\x00"), "\x00")
}

// CPUTime returns the nanoseconds for which a process has run. While that stays the same, so does
// everything in the process.
func CPUTime(pid int) int64 {
	const schedulerClock = 2 // as clock_getcpuclockid(3) makes it
	var spent unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|schedulerClock), &spent)
	return spent.Nano()
}

// Handled returns the signals for which a process has a handler of its own.
func Handled(pid int) (signals []syscall.Signal) {
	caught, _ := strconv.ParseUint(field(read("/proc/%d/status", pid), "SigCgt"), 16, 64)
	// Python always catches SIGINT, faulthandler the faults, readline SIGWINCH, and libc two of its own.
	// A child that could send SIGCHLD is looked at for itself.
	usual := []syscall.Signal{
		syscall.SIGINT, syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGILL, syscall.SIGABRT,
		syscall.SIGWINCH, syscall.SIGCHLD, 32, 33,
	}
	for number := syscall.Signal(1); number <= 64; number++ {
		if caught>>(number-1)&1 != 0 && !slices.Contains(usual, number) {
			signals = append(signals, number)
		}
	}
	return signals
}

// Task is a thread.
type Task struct {
	TID  int
	Name string
	// State is R for running, S for asleep, D for asleep in a driver, and T or t for stopped.
	State byte
	// Sleeps changes whenever the thread has woken.
	Sleeps string
	Call   Call
}

// Tasks returns a process's threads that have not ended.
func Tasks(pid int) (tasks []Task) {
	for _, tid := range numbersIn("/proc/%d/task", pid) {
		if task, alive := ReadTask(pid, tid); alive {
			tasks = append(tasks, task)
		}
	}
	return tasks
}

// ReadTask returns a thread as it is now, and whether it is alive.
func ReadTask(pid, tid int) (Task, bool) {
	status := "\n" + read("/proc/%d/task/%d/status", pid, tid)
	state := field(status, "State")
	if state == "" || state[0] == 'Z' || state[0] == 'X' {
		return Task{}, false
	}
	task := Task{TID: tid, Name: field(status, "Name"), State: state[0], Sleeps: field(status, "voluntary_ctxt_switches")}
	if task.State == 'S' {
		call := read("/proc/%d/task/%d/syscall", pid, tid)
		if task.Call = parseCall(call); call == "running\n" {
			task.State = 'R'
		}
	}
	return task, true
}

// Mapping is a range of memory that a process shares with others.
type Mapping struct {
	Start, End, Inode uint64
	Path              string
}

// SharedMappings takes any thread of a process.
func SharedMappings(tid int) (shared []Mapping) {
	for line := range strings.Lines(read("/proc/%d/maps", tid)) {
		columns := strings.Fields(line)
		if len(columns) < 5 || !strings.HasSuffix(columns[1], "s") {
			continue
		}
		mapping := Mapping{Path: strings.Join(columns[5:], " ")}
		_, _ = fmt.Sscanf(columns[0]+" "+columns[4], "%x-%x %d", &mapping.Start, &mapping.End, &mapping.Inode)
		shared = append(shared, mapping)
	}
	return shared
}
