//go:build linux

package deadlock

import (
	"fmt"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/internal/record"
)

// finding is a cause, if it lasts.
type finding struct {
	kind, summary string
	notes         []string
	threads       []*thread
	proven        bool
	// alone is whether it holds whatever the other threads do.
	alone bool
	// vague is whether it says no more than what a thread waits for.
	vague bool
}

func newFinding(kind string, threads []*thread, format string, args ...any) *finding {
	return &finding{kind: kind, summary: fmt.Sprintf(format, args...), threads: threads}
}

func (f *finding) note(format string, args ...any) *finding {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
	return f
}

func (p *process) handlesSignals() bool { return len(procfs.Handled(p.pid)) > 0 }

// deadEnds returns the findings of threads that wait for each other, or for a lock whose holder is gone.
func (p *process) deadEnds() (found []*finding) {
	still := p.standsStill()
	explained := map[*thread]bool{}
	for _, least := range []certainty{sure, likely, doubtful} {
		for _, cycle := range cyclesAmong(p.stuck(least)) {
			if !slices.ContainsFunc(cycle, func(t *thread) bool { return explained[t] }) {
				found = append(found, judgeCycle(cycle, least, still))
			}
			for _, t := range cycle {
				explained[t] = true
			}
		}
	}
	for _, t := range p.threads {
		if orphaned := t.orphanedLock(still); orphaned != nil {
			found = append(found, orphaned)
		}
	}
	return found
}

// stuck returns the threads that wait for ever, given that waits of some certainty are what they
// seem. It starts from all that wait, and takes away those that the rest cannot hold back.
func (p *process) stuck(least certainty) (stuck []*thread) {
	// holders counts the stuck threads that each waits for.
	holders, waiters := map[*thread]int{}, map[*thread][]*thread{}
	var free []*thread
	for _, t := range p.threads {
		if w := &t.wait; w.ender != ownProcess || w.certainty < least || len(w.on) == 0 {
			free = append(free, t)
			continue
		}
		holders[t] = len(t.wait.on)
		for _, awaited := range t.wait.on {
			waiters[awaited] = append(waiters[awaited], t)
		}
	}
	for ; len(free) > 0; free = free[1:] {
		for _, t := range waiters[free[0]] {
			if holders[t] == 0 {
				continue
			}
			if holders[t]--; holders[t] == 0 || t.wait.anyOf {
				holders[t], free = 0, append(free, t)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(p.threads), func(t *thread) bool { return holders[t] == 0 })
}

// cyclesAmong follows each stuck thread to one that holds it back, until that leads round.
func cyclesAmong(stuck []*thread) (cycles [][]*thread) {
	isStuck, seen := map[*thread]bool{}, map[*thread]bool{}
	for _, t := range stuck {
		isStuck[t] = true
	}
	for _, t := range stuck {
		var path []*thread
		for ; !seen[t]; t = t.wait.on[slices.IndexFunc(t.wait.on, func(next *thread) bool { return isStuck[next] })] {
			path, seen[t] = append(path, t), true
		}
		if start := slices.Index(path, t); start >= 0 {
			cycles = append(cycles, path[start:])
		}
	}
	return cycles
}

func judgeCycle(cycle []*thread, least certainty, still bool) *finding {
	found := explainCycle(cycle)
	throughFuture := slices.ContainsFunc(cycle, func(t *thread) bool { return t.wait.certainty == likely })
	// A handler is as good a place as any to resume a generator.
	resumable := slices.ContainsFunc(cycle, func(t *thread) bool { return t.wait.lock != nil && t.wait.lock.suspendedHolder() != "" }) &&
		cycle[0].process.handlesSignals()
	found.alone = least >= likely
	found.proven = least == sure || still && !throughFuture && !resumable
	return found
}

func explainCycle(cycle []*thread) *finding {
	first := cycle[0]
	waitsFor := func(kind string) int {
		return slices.IndexFunc(cycle, func(t *thread) bool { return t.wait.kind == kind })
	}
	switch own := first.wait.pool; {
	case own != nil && !slices.ContainsFunc(own.workers, func(t *thread) bool { return t.wait.pool != own }):
		return starvedPool(own)
	case len(cycle) == 1 && first.wait.kind == kindFuture && first.isIn("asyncio/events.py", "_run") && first.wait.pool == nil:
		return newFinding("blocked_loop", cycle, "%s blocks its event loop%s while it waits %s", first, at(first.at), first.wait.what).
			note("Only that loop can run the coroutine. Inside the loop, await it.")
	case len(cycle) == 1 && first.wait.lock != nil:
		return ownLock(first)
	case len(cycle) == 2 && waitsFor(kindGIL) >= 0:
		return gilCycle(cycle[waitsFor(kindGIL)])
	}
	const mostNamed = 4
	var clauses []string
	for _, t := range cycle[:min(len(cycle), mostNamed)] {
		clauses = append(clauses, t.String()+" "+t.doingInCycle())
	}
	if len(cycle) > mostNamed {
		clauses = append(clauses, fmt.Sprintf("so on through %d threads", len(cycle)))
	}
	found := newFinding("cycle", cycle, "threads wait for each other: %s", list(clauses))
	switch {
	case waitsFor(kindImport) >= 0:
		found.note("An import holds its module's lock until the module has run. Import before you take a lock or wait for a thread.")
	case waitsFor(kindJoin) >= 0 && waitsFor(kindLock) >= 0, waitsFor(kindFuture) >= 0 && waitsFor(kindLock) >= 0:
		found.note("Release the lock before you wait for the other thread.")
	case waitsFor(kindExit) >= 0 && waitsFor(kindLock) >= 0:
		found.note("The main thread came to its end without releasing the lock.")
	case waitsFor(kindLock) >= 0:
		found.note("Take these locks in the same order everywhere.")
	}
	return found
}

// doingInCycle names a lock by who took it, which is what joins one clause to the next.
func (t *thread) doingInCycle() string {
	if l := t.wait.lock; l != nil && l.State == record.Held {
		return fmt.Sprintf("waits%s for a lock that %s took%s", at(t.at), l.holderInWords(), at(l.takenAt))
	}
	return t.doing()
}

func list(clauses []string) string {
	if last := len(clauses) - 1; last > 0 {
		return strings.Join(clauses[:last], ", ") + ", and " + clauses[last]
	}
	return strings.Join(clauses, "")
}

func gilCycle(needer *thread) *finding {
	keeper := needer.wait.on[0]
	found := newFinding("gil_cycle", []*thread{keeper, needer}, "%s keeps the GIL while it %s, and %s needs the GIL%s to go on",
		keeper, keeper.doingInCycle(), needer, at(needer.at))
	if earlier, exists := needer.process.sameCallBefore(keeper.at, needer.at); exists && keeper.wait.kind == kindMutex {
		found.note("%s most likely took the mutex with the same call, at %s.", needer, earlier)
	}
	return found.note("Native code must release the GIL before it waits for a lock that another thread can hold while it runs Python.")
}

func starvedPool(own *pool) *finding {
	subject := fmt.Sprintf("all %d workers of %s wait for tasks that are", len(own.workers), own)
	switch len(own.workers) {
	case 1:
		subject = fmt.Sprintf("the only worker of %s waits for a task that is", own)
	case 2:
		subject = fmt.Sprintf("both workers of %s wait for tasks that are", own)
	}
	return newFinding("starved_pool", own.workers, "%s queued on that pool", subject).
		note("A task must not wait for another task of its own pool. Give the inner tasks a pool of their own.")
}

func ownLock(t *thread) *finding {
	l, alone := t.wait.lock, []*thread{t}
	if holder := l.suspendedHolder(); holder != "" {
		return newFinding("suspended_holder", alone, "%s %s, which a suspended %s took%s", t, t.doing(), holder, at(l.takenAt)).
			note("It releases the lock only if a thread resumes it. Do not yield, await or switch while you hold a threading lock.")
	}
	if intruder := t.intruder(l.takenAt); intruder != "" {
		return newFinding("reentry", alone, "%s waits%s for a lock that its own thread, %s, took%s before it was interrupted",
			intruder, at(t.at), t, at(l.takenAt)).
			note("A finalizer or a signal handler can run between any two steps of a thread, so it must take no lock. " +
				"queue.SimpleQueue.put is safe there.")
	}
	return newFinding("own_lock", alone, "%s waits%s for a lock that it holds itself, and took%s", t, at(t.at), at(l.takenAt)).
		note("A threading.Lock cannot be taken twice. A threading.RLock can.")
}

// orphanedLock returns a finding if the thread waits for a lock whose holder is not in its process.
func (t *thread) orphanedLock(still bool) *finding {
	l, p, alone := t.wait.lock, t.process, []*thread{t}
	if l == nil || t.wait.ender != ownProcess || l.isSignal() {
		return nil
	}
	var found *finding
	switch forked := p.main().entry != nil && p.main().entry.Parent != 0; {
	case l.State == record.HeldAtFork:
		found = newFinding("fork", alone, "the child waits%s for a lock that was held when the process forked%s: %s of the parent took it%s",
			at(t.at), at(p.forkedAt()), l.holderInWords(), at(l.takenAt))
		found.alone = l.ownerOnly || l.takenAt.With && !l.takenAt.All[l.takenAt.Caller()].Suspendable
	case forked && l.Holder == 0 && l.Made == 0 && l.History == 0 && !l.ownerOnly:
		found = newFinding("fork", alone, "the child waits%s for a lock that was held when the process forked%s", at(t.at), at(p.forkedAt()))
	case l.State == record.Held && l.holder == nil:
		found = newFinding("ended_holder", alone, "%s waits%s for a lock whose holder has ended: %s took it%s and never released it",
			t, at(t.at), l.holderInWords(), at(l.takenAt))
		if !l.takenAt.With {
			found.note("Release it on every path, as a with statement or a finally block does.")
		}
		found.alone = l.ownerOnly
		wasMutex := !l.has(record.ReleasedByOther) && (l.takenAt.With || l.has(record.ReleasedByHolder))
		found.proven = found.alone || still && (wasMutex || !p.handlesSignals())
		found.vague = !found.proven // it may be meant as a signal
		return found
	default:
		return nil
	}
	found.proven = found.alone || still && !p.handlesSignals()
	return found.note(`A fork copies the locks but not the other threads. Use the start method "spawn" or "forkserver", or fork before threads start.`)
}

// forkedAt returns the place of the fork that made the process, or nil.
func (p *process) forkedAt() *place.Place {
	if entry := p.main().entry; entry != nil {
		return p.places.Find(entry.FirstStack)
	}
	return nil
}
