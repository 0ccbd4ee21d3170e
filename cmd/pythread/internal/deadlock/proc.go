//go:build linux

package deadlock

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"syscall"

	"libpythread/internal/record"
)

// process answers from /proc. Whatever it cannot read counts against a deadlock.
type process struct {
	pid uint32
	// blocked is since when the record has each thread in a wait without a deadline.
	blocked map[uint32]int64
	// activity changes whenever a thread goes on. standsStill sets it.
	activity string
}

func (p *process) read(tid uint32, file string) (string, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/task/%d/%s", p.pid, tid, file))
	return strings.TrimSuffix(string(text), "\n"), err
}

// status returns a thread's fields. That of a thread which has gone says so, as a zombie's does.
func (p *process) status(tid uint32) map[string]string {
	text, err := p.read(tid, "status")
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESRCH) {
		return map[string]string{"State": "X"}
	}
	fields := map[string]string{}
	for line := range strings.Lines(text) {
		name, value, _ := strings.Cut(line, ":")
		fields[name], _, _ = strings.Cut(strings.TrimSpace(value), " ")
	}
	return fields
}

func ended(state string) bool { return state == "X" || state == "Z" }

func (p *process) hasEnded(thread record.Thread) bool {
	return ended(p.status(uint32(thread))["State"])
}

func (p *process) standsStill() bool {
	entries, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.pid))
	if err != nil {
		return false
	}
	threads := map[uint32]bool{}
	for _, entry := range entries {
		tid, _ := strconv.ParseUint(entry.Name(), 10, 32)
		threads[uint32(tid)] = true
	}
	progress := map[uint32]string{}
	for tid := range threads {
		status := p.status(tid)
		if ended(status["State"]) {
			continue
		}
		since, blocked := p.blocked[tid]
		if status["State"] != "S" || !blocked && !p.sleepsOnOwnFutex(tid, threads) {
			return false
		}
		progress[tid] = status["voluntary_ctxt_switches"]
		if blocked {
			// It may wake within its wait, from a nap or to reserve the lock.
			progress[tid] = fmt.Sprint(since)
		}
	}
	p.activity = fmt.Sprint(progress)
	return true
}

// sleepsOnOwnFutex is whether a thread is in a wait that the library does not see, such as a join,
// which has no deadline and which no other process can end.
func (p *process) sleepsOnOwnFutex(tid uint32, threads map[uint32]bool) bool {
	const wait, waitBitset, private, operationMask = 0, 9, 128, 127 // from futex(2)
	text, _ := p.read(tid, "syscall")
	var number, word, operation, expected, timeout uint64
	_, err := fmt.Sscanf(text, "%d 0x%x 0x%x 0x%x 0x%x", &number, &word, &operation, &expected, &timeout)
	if err != nil || number != syscall.SYS_FUTEX || timeout != 0 {
		return false
	}
	// glibc's pthread_join is not private, and expects the number of the thread that it joins.
	return (operation&operationMask == wait || operation&operationMask == waitBitset) &&
		(operation&private != 0 || threads[uint32(expected)])
}

func (p *process) handlesSignals() bool {
	caught, err := strconv.ParseUint(p.status(p.pid)["SigCgt"], 16, 64)
	// Python always catches SIGINT, faulthandler the faults, and libc two of its own.
	for _, usual := range []syscall.Signal{
		syscall.SIGINT, syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGILL, syscall.SIGABRT, 32, 33,
	} {
		caught &^= 1 << (usual - 1)
	}
	return err != nil || caught != 0
}
