//go:build linux

// Package deadlock watches the record's tables of holders and waiters for threads that can never
// go on. Any thread may release a plain lock, so a cycle alone proves nothing; rule.go has the rest.
package deadlock

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

const (
	// settled is the age below which a wait is not looked at.
	settled = 200 * time.Millisecond
	// confirmed is how long a finding must then stay the same. The tables are read while the
	// program changes them, and a picture pieced together from two moments does not last.
	confirmed = 700 * time.Millisecond
	// remembered is how long a finding may go unseen and still count from its start. A look can
	// catch a waiter awake, and the same fingerprint means the same waits.
	remembered = time.Second
)

// Watcher looks for a deadlock in every process that writes to a record.
type Watcher struct {
	memory *shared.Memory
	places *place.Finder
	// suspects is when each finding was seen, by its fingerprint.
	suspects map[string]sightings
}

type sightings struct{ first, last time.Time }

// NewWatcher returns a watcher that has seen nothing yet.
func NewWatcher(memory *shared.Memory) *Watcher {
	return &Watcher{memory: memory, places: place.NewFinder(memory.Record), suspects: map[string]sightings{}}
}

// Report is a deadlock.
type Report struct {
	PID  int
	Text string
}

// Look is to be called several times a second. It returns nil until it is sure.
func (w *Watcher) Look() *Report {
	now := time.Now()
	maps.DeleteFunc(w.suspects, func(_ string, seen sightings) bool { return now.Sub(seen.last) > remembered })
	for _, waits := range w.waitsByProcess() {
		p := &process{pid: waits[0].PID, blocked: map[uint32]int64{}}
		waiters := map[record.Thread]*waiter{}
		for _, wait := range waits {
			p.blocked[wait.TID] = wait.Since
			if found := w.describe(wait); found != nil {
				waiters[wait.Thread] = found
			}
		}
		found := find(waiters, p)
		if found == nil {
			continue
		}
		fingerprint := p.activity
		for _, each := range found.waiters {
			fingerprint += fmt.Sprint(each.Thread, each.Since, each.lock.Holder, ";")
		}
		seen, known := w.suspects[fingerprint]
		if !known {
			seen.first = now
		} else if now.Sub(seen.first) >= confirmed && w.memory.MappedBy(waits[0].Actor) {
			return &Report{int(p.pid), w.explain(found, waiters, p)}
		}
		w.suspects[fingerprint] = sightings{seen.first, time.Now()}
	}
	return nil
}

// waitsByProcess copies the settled waits of sleeping threads, and frees those of ended ones.
func (w *Watcher) waitsByProcess() map[uint32][]record.Wait {
	waits := map[uint32][]record.Wait{}
	latest := shared.Now() - int64(settled)
	for i := range w.memory.Waits {
		entry := &w.memory.Waits[i]
		since := atomic.LoadInt64(&entry.Since)
		if since == 0 || entry.Timed || since > latest {
			continue
		}
		wait := *entry
		state := (&process{pid: wait.PID}).status(wait.TID)["State"]
		switch {
		case atomic.LoadInt64(&entry.Since) != since:
		case ended(state):
			entry.Free()
		case state == "S":
			waits[wait.Process] = append(waits[wait.Process], wait)
		}
	}
	return waits
}

// describe returns nil for a wait on something that has no holder, such as a condition.
func (w *Watcher) describe(wait record.Wait) *waiter {
	kind := observe.Kind(wait.Kind)
	entry := w.memory.FindLock(wait.Process, wait.Object)
	if entry == nil || !kind.HasHolder() && kind != observe.ReadLock {
		return nil
	}
	found := &waiter{Wait: wait, lock: *entry, at: w.places.Find(wait.Stack)}
	if found.lock.State != record.Held {
		found.lock.Holder, found.lock.Made = 0, 0
	}
	found.takenAt = w.places.Find(found.lock.Taken)
	if found.ownerOnly() && found.lock.Holder == 0 && kind != observe.RLock {
		return nil // readers hold it, and they are only counted
	}
	return found
}

func (w *Watcher) explain(found *finding, waiters map[record.Thread]*waiter, p *process) string {
	processName, _ := p.read(p.pid, "comm")
	name := func(thread record.Thread, at *place.Place) string {
		own, _ := p.read(uint32(thread), "comm")
		return place.Thread(p.pid, uint32(thread), own, processName, at.Routine())
	}
	var out strings.Builder
	fmt.Fprintf(&out, "deadlock in process %d: %s\n", p.pid, found.reason)
	for _, each := range found.waiters {
		fmt.Fprintf(&out, "  %s waits at %s\n", name(each.Thread, each.at), each.at)
		for _, caller := range each.at.Frames[1:] {
			fmt.Fprintf(&out, "      called from %s\n", caller)
		}
		if each.lock.Made != 0 {
			fmt.Fprintf(&out, "    for the lock made at %s\n", w.places.Find(each.lock.Made))
		} else {
			fmt.Fprintf(&out, "    for the lock at address %#x\n", each.Object)
		}
		if holder := each.lock.Holder; holder != 0 {
			fmt.Fprintf(&out, "    which %s took at %s\n", name(holder, each.takenAt), each.takenAt)
		}
	}
	var others []string
	for _, each := range waiters {
		if !slices.Contains(found.waiters, each) && !each.isSignal() && each.at.Direct {
			others = append(others, fmt.Sprintf("  also waiting: %s at %s\n", name(each.Thread, each.at), each.at))
		}
	}
	slices.Sort(others)
	return out.String() + strings.Join(others, "")
}
