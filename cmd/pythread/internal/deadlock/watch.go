//go:build linux

package deadlock

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/record"
)

// LookEvery is how often [Watcher.Look] wants to be called.
const LookEvery = 200 * time.Millisecond

const (
	// missesAllowed is how many looks in a row may catch a waiter awake.
	missesAllowed = 3
	// Between two readings the watcher rests for leastRest, and longer for each thread and frame that
	// it has read. A reading can take a core from the program, so this keeps them to a few hundredths
	// of the time.
	leastRest                   = 500 * time.Millisecond
	restPerThread, restPerFrame = 2 * time.Millisecond, 200 * time.Microsecond
	// A program that is quiet for one part in quietShareOfRest of a rest, or for longestQuiet, cuts it short.
	quietShareOfRest, longestQuiet = 10, LookEvery * 3 / 2
	// sweepEvery is the number of processes after which the entries of ended ones are freed.
	sweepEvery = 256
)

// Watcher watches the processes of one command. Its methods may be called from any goroutine.
type Watcher struct {
	busy   sync.Mutex
	memory *shared.Memory
	family *procfs.Family
	places *place.Finder
	// suspects has the findings of the last looks, by their fingerprints.
	suspects map[string]*suspect
	// told has the summaries that have been reported.
	told map[string]bool

	// spent is the command's time on the processor, which was last seen to change at ranAt.
	spent         string
	ranAt, readAt time.Time
	// rest is what the last reading adds to leastRest.
	rest    time.Duration
	sweptAt uint32
}

type suspect struct {
	since  time.Time
	misses int
}

// NewWatcher watches a process and its descendants. elders is for [procfs.NewFamily]. Without a
// record, memory is nil.
func NewWatcher(pid int, elders []int, memory *shared.Memory) *Watcher {
	w := &Watcher{memory: memory, suspects: map[string]*suspect{}, told: map[string]bool{}, readAt: time.Now()}
	if memory == nil {
		w.family, w.places = procfs.NewFamily(pid, elders, nil), place.NewFinder(nil)
		return w
	}
	w.places = place.NewFinder(memory.Record)
	w.family = procfs.NewFamily(pid, elders, func(orphan int) bool {
		// The tool has a forked helper of its own.
		return !slices.Equal(procfs.Command(orphan), procfs.Command(os.Getpid())) && memory.MappedBy(record.Actor{PID: uint32(orphan), TID: uint32(orphan)})
	})
	return w
}

// Processes returns the command's. To call it from time to time keeps track of those that get orphaned.
func (w *Watcher) Processes() []int {
	w.busy.Lock()
	defer w.busy.Unlock()
	w.sweep()
	return w.family.Members()
}

// Explain describes every thread as it is now, starting from what holds up one process. It returns
// nil if the command has ended.
func (w *Watcher) Explain(verdict hang.Verdict, pid int) *hang.Report {
	w.busy.Lock()
	defer w.busy.Unlock()
	s := readScene(w.family.Members(), w.memory, w.places)
	defer s.close()
	if len(s.processes) == 0 {
		return nil
	}
	start := s.processes[0]
	if chosen := s.process(pid); chosen != nil {
		start = chosen
	}
	return s.describe(verdict, s.findings(start.main()))
}

// Look returns a report once it is sure of a deadlock, or once for each way of being stuck.
func (w *Watcher) Look() *hang.Report {
	pids := w.Processes()
	w.busy.Lock()
	defer w.busy.Unlock()
	if !w.isDue(pids) {
		return nil
	}
	w.readAt, w.rest = time.Now(), 0
	s := readScene(pids, w.memory, w.places)
	defer s.close()
	for t := range s.threads {
		w.rest += restPerThread + restPerFrame*time.Duration(len(t.frames))
	}

	maps.DeleteFunc(w.suspects, func(_ string, each *suspect) bool {
		each.misses++
		return each.misses > missesAllowed
	})
	for _, each := range s.alarms() {
		if w.told[each.finding.summary] && !each.finding.proven || !w.hasLasted(each) {
			continue
		}
		w.told[each.finding.summary] = true
		return s.describeAlarm(each)
	}
	return nil
}

// isDue reads a program soon after it has gone quiet, and otherwise now and then. One that stays
// quiet is read again too, since a single reading can catch a thread at the wrong moment.
func (w *Watcher) isDue(pids []int) bool {
	var spent strings.Builder
	for _, pid := range pids {
		fmt.Fprint(&spent, pid, procfs.CPUTime(pid), ";")
	}
	quiet := spent.String() == w.spent
	if !quiet {
		w.spent, w.ranAt = spent.String(), time.Now()
	}
	readSinceItRan := w.readAt.Sub(w.ranAt) > LookEvery/2
	hasJustStopped := quiet && !readSinceItRan && time.Since(w.ranAt) > min(w.rest/quietShareOfRest, longestQuiet)
	return len(w.suspects) > 0 || hasJustStopped || time.Since(w.readAt) > leastRest+w.rest
}

func (w *Watcher) hasLasted(a alarm) bool {
	var fingerprint strings.Builder
	fingerprint.WriteString(a.finding.summary)
	for _, t := range a.motionless {
		fingerprint.WriteString(t.progress())
	}
	seen := w.suspects[fingerprint.String()]
	if seen == nil {
		seen = &suspect{since: time.Now()}
		w.suspects[fingerprint.String()] = seen
	}
	seen.misses = 0
	return time.Since(seen.since) >= a.patience
}

func (w *Watcher) sweep() {
	if w.memory == nil || atomic.LoadUint32(&w.memory.Processes)-w.sweptAt < sweepEvery {
		return
	}
	w.sweptAt = atomic.LoadUint32(&w.memory.Processes)
	ended := map[uint32]bool{}
	w.memory.SweepLocks(func(pid uint32) bool {
		if _, known := ended[pid]; !known {
			ended[pid] = syscall.Kill(int(pid), 0) == syscall.ESRCH
		}
		return ended[pid]
	})
}
