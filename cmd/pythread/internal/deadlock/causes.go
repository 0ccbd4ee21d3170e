//go:build linux

package deadlock

import (
	"cmp"
	"fmt"
	"slices"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

// findings returns what explains the scene, the likely cause first. Where there is no dead end, that
// is what holds up the given thread.
func (s *scene) findings(start *thread) (all []*finding) {
	for _, p := range s.processes {
		all = append(all, p.deadEnds()...)
	}
	chain := chainFrom(start)
	if all = strongestFirst(all); len(all) == 0 {
		all = s.causes(chain)
	}
	if len(all) == 0 || !all[0].explains(chain) {
		all = slices.Insert(all, 0, s.endOf(chain))
	}
	return withoutRepeats(all)
}

func strongestFirst(all []*finding) []*finding {
	rank := func(f *finding) int {
		switch {
		case f.proven:
			return 0
		case f.alone:
			return 1
		default:
			return 2
		}
	}
	return slices.SortedStableFunc(slices.Values(all), func(a, b *finding) int { return cmp.Compare(rank(a), rank(b)) })
}

// explains is false for trouble elsewhere, while the chain ends in a thread that is merely busy.
func (f *finding) explains(chain []*thread) bool {
	return f.alone || chain[len(chain)-1].wait.blocked() ||
		slices.ContainsFunc(f.threads, func(t *thread) bool { return slices.Contains(chain, t) })
}

// causes has what holds up a whole process, then the chain from its far end, and then the rest.
func (s *scene) causes(chain []*thread) (all []*finding) {
	for t := range s.threads {
		all = append(all, t.keptGIL(), t.unreadPipe())
	}
	for _, t := range slices.Backward(chain) {
		all = append(all, t.cause())
	}
	for t := range s.threads {
		// To wait for a holder that is at work is only contention.
		contends := t.wait.kind == kindLock && slices.ContainsFunc(t.wait.on, func(holder *thread) bool { return !holder.wait.blocked() })
		if t.wait.blocked() && t.wait.kind != kindExit && !contends {
			all = append(all, t.cause())
		}
	}
	return slices.DeleteFunc(all, func(f *finding) bool { return f == nil })
}

// withoutRepeats merges the findings of one kind at one place, such as those of a pool's workers.
func withoutRepeats(all []*finding) (distinct []*finding) {
	first := map[string]*finding{}
	for _, f := range all {
		key := f.kind + f.threads[0].at.String()
		if first[key] == nil {
			first[key], distinct = f, append(distinct, f)
		}
	}
	return distinct
}

// chainFrom follows a thread to the one that it waits for, and so on.
func chainFrom(t *thread) (chain []*thread) {
	seen := map[*thread]bool{}
	for t != nil {
		chain, seen[t] = append(chain, t), true
		candidates := slices.DeleteFunc(slices.Clone(t.wait.on), func(next *thread) bool { return seen[next] })
		busy := slices.IndexFunc(candidates, func(next *thread) bool { return !next.wait.idle })
		if t = nil; busy >= 0 {
			t = candidates[busy]
		}
	}
	return chain
}

// cause returns what is wrong with the thread's own wait, or nil.
func (t *thread) cause() *finding {
	switch w := &t.wait; {
	case w.kind == kindQueueJoin && w.object.Attribute("mutex").Exists():
		return t.unfinishedTasks()
	case w.kind == kindExit && len(w.on) > 0:
		return t.heldExit()
	case w.lock != nil && w.lock.State == record.Held && w.lock.holder == t:
		found := ownLock(t)
		found.vague = !w.lock.takenAt.With
		return found
	case w.lock != nil && w.lock.State == record.Held && w.lock.holder != nil && !w.lock.isSignal():
		return t.heldLock()
	default:
		return nil
	}
}

func (t *thread) heldLock() *finding {
	l := t.wait.lock
	if l.suspendedHolder() != "" {
		return ownLock(t)
	}
	found := newFinding("held_lock", []*thread{t, l.holder}, "%s %s, and that thread %s", t, t.doingInCycle(), l.holder.doing())
	if caller := l.takenAt.Caller(); caller < len(l.takenAt.All) && !l.takenAt.With && !l.boundToHolder() {
		found.note("%s has returned without releasing the lock.", l.takenAt.All[caller].Function)
	}
	return found
}

func (t *thread) heldExit() *finding {
	chain := chainFrom(t)
	awaited := t.wait.on[0]
	if len(chain) > 1 {
		awaited = chain[1]
	}
	if own := t.process.pools().of(awaited); own != nil {
		return newFinding("exit", []*thread{awaited, t}, "exit waits for a worker of %s, whose task %s", own, awaited.doing()).
			note("Python lets every task of a pool end before it exits. Give the task a way to stop.")
	}
	subject := "the non-daemon thread " + awaited.String()
	if started := at(t.process.startedAt(awaited.object)); started != "" {
		subject = "the non-daemon thread started" + started
	}
	found := newFinding("exit", []*thread{awaited, t}, "exit waits for %s, which %s", subject, awaited.doing())
	if others := len(t.wait.on) - 1; others > 0 {
		found.note("It waits for %s as well.", count(others, "other non-daemon thread"))
	}
	for _, where := range []*place.Place{t.process.startedAt(awaited.object), awaited.at} {
		if hook, exists := t.process.findInSource(where, "atexit.register"); exists {
			found.note("The atexit hook at %s would run only afterwards.", hook)
			break
		}
	}
	return found.note("Tell the thread to stop before the main thread ends, or start it with daemon=True.")
}

func (t *thread) unfinishedTasks() *finding {
	queue := t.wait.object
	queued := queue.Attribute("queue").Len()
	taken := int(queue.Attribute("unfinished_tasks").Int()) - queued
	involved := []*thread{t}
	for _, other := range t.process.threads {
		if other.wait.object == queue && other.wait.kind == kindQueueGet {
			involved = append(involved, other)
		}
	}
	// A thread that can go on may be at work on a task.
	if slices.ContainsFunc(t.process.threads, func(other *thread) bool { return !other.wait.blocked() }) && len(involved) == 1 {
		return nil
	}
	if queued > 0 {
		found := newFinding("queue_join", involved, "Queue.join%s waits for %s that no thread takes from %s", at(t.at), count(queued, "task"), t.wait.the("queue"))
		if taken > 0 {
			found.note("It also waits for %s taken and never marked done; an exception may have ended a worker.", count(taken, "task"))
		}
		return found
	}
	was := "were"
	if taken == 1 {
		was = "was"
	}
	found := newFinding("queue_join", involved, "Queue.join waits for %s that %s taken and never marked done", count(taken, "task"), was)
	if len(involved) > 1 {
		if skip, done, exists := t.process.skipOfTaskDone(involved[1].at); exists {
			found.note("The path through %s skips the task_done() at %s.", skip, done)
		}
	}
	return found.note("Call task_done() in a finally block, once for every get().")
}

// keptGIL returns a finding if the thread sleeps in native code with the GIL that others need.
func (t *thread) keptGIL() *finding {
	if t.process.gils[t.gil] != t || t.State != 'S' || t.wait.kind == kindGIL || t.wait.ender == itself {
		return nil
	}
	return newFinding("kept_gil", []*thread{t}, "%s keeps the GIL while it %s, so no other thread can run Python", t, t.doing()).
		note("Native code must release the GIL before it waits.")
}

// unreadPipe returns a finding if the thread waits for a child that waits for it to read.
func (t *thread) unreadPipe() *finding {
	if t.wait.kind != kindChild {
		return nil
	}
	for _, child := range t.wait.on {
		for _, writer := range child.process.family() {
			if writer.wait.kind != kindWrite || !slices.Contains(writer.wait.on, t.process.main()) {
				continue
			}
			involved := []*thread{t, child, writer}
			if !writer.isIn("multiprocessing/queues.py", "_feed") {
				return newFinding("unread_pipe", involved, "%s waits%s for process %d to end, but %s cannot finish writing%s to a full pipe that the parent does not read",
					t, at(t.at), child.TID, writer, at(writer.at)).note("Read before you wait, as Popen.communicate does.")
			}
			return newFinding("unread_pipe", involved, "%s joins process %d%s, which cannot exit until what it put%s on a multiprocessing queue has been read",
				t, child.TID, at(t.at), at(writer.process.startedAt(writer.object))).note("Get the results from the queue before you join.")
		}
	}
	return nil
}

// family returns the threads of a process and of its descendants.
func (p *process) family() []*thread {
	threads := slices.Clone(p.threads)
	for _, child := range p.children() {
		threads = append(threads, child.family()...)
	}
	return threads
}

// missing is what nobody is left to do, by the kind of a wait.
var missing = map[string]string{
	kindQueueGet: "put one", kindQueuePut: "take an item", kindEvent: "set it", kindCondition: "send one",
	kindSemaphore: "release it", kindLock: "release it", kindBarrier: "arrive", kindFuture: "complete it",
	kindQueueJoin: "mark them done", kindEventLoop: "wake it",
}

// endOf says where a chain of waits ends, for want of a better cause.
func (s *scene) endOf(chain []*thread) *finding {
	// A shell or a launcher only waits for the program.
	for len(chain) > 1 && chain[0].process.python == nil && chain[0].wait.kind == kindChild {
		chain = chain[1:]
	}
	last := chain[len(chain)-1]
	summary := fmt.Sprintf("%s %s", last, last.doing())
	if s.standsStill() || last.process.standsStill() {
		summary += ", and no thread is left to " + cmp.Or(missing[last.wait.kind], "end that wait")
	}
	if tasks := last.wait.tasks; len(tasks) > 0 {
		summary += ": " + s.listTasks(tasks)
	}
	involved := slices.Clone(chain)
	slices.Reverse(involved)
	found := &finding{kind: "wait", summary: summary, threads: involved, vague: true}
	if len(chain) > 1 {
		found.note("That holds up %s, which %s.", chain[0], chain[0].doing())
	}
	if last.wait.kind == kindFuture && last.wait.object.Attribute("_pool").Exists() && len(last.wait.on) == 0 {
		found.note("No worker is running the task. multiprocessing.Pool loses the task of a worker that dies.")
		found.vague = false
	}
	return found
}

func (s *scene) listTasks(tasks []remote.Task) string {
	const mostNamed = 3
	var clauses []string
	for _, task := range tasks[:min(len(tasks), mostNamed)] {
		clauses = append(clauses, place.Printable(task.Name)+" awaits"+at(s.places.FromFrames(task.Stack)))
	}
	if more := len(tasks) - mostNamed; more > 0 {
		clauses = append(clauses, count(more, "more task")+" too")
	}
	return list(clauses)
}
