//go:build linux

package deadlock

import (
	"cmp"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/cpython/remote"
)

// pool is a ThreadPoolExecutor, or a ThreadPool of multiprocessing.
type pool struct {
	workers []*thread
	madeAt  *place.Place
}

func (p *pool) String() string {
	// An executor may be collected while its workers live on.
	if first := p.workers[0]; p.madeAt == nil && at(first.process.startedAt(first.object)) != "" {
		return "the pool used" + at(first.process.startedAt(first.object))
	}
	return theOneMadeAt("pool", p.madeAt)
}

// pools is what the workers' frames tell of a process's pools of threads.
type pools struct {
	byQueue map[remote.Object]*pool
	// runner and queuedOn go by a task's future, and runnerOfJob by its number in multiprocessing.
	runner      map[remote.Object]*thread
	queuedOn    map[remote.Object]*pool
	runnerOfJob map[int64]*thread
}

func (p *process) findPools() *pools {
	found := &pools{map[remote.Object]*pool{}, map[remote.Object]*thread{}, map[remote.Object]*pool{}, map[int64]*thread{}}
	for _, t := range p.threads {
		if worker, is := t.calling("concurrent/futures/thread.py", "_worker"); is {
			found.addExecutorsWorker(t, worker)
		} else if worker, is := t.calling("multiprocessing/pool.py", "worker"); is && t.TID != p.pid {
			own := found.join(t, worker.Variable("inqueue"))
			own.madeAt = cmp.Or(own.madeAt, p.startedAt(t.object))
			if job := worker.Variable("job"); job.Exists() {
				found.runnerOfJob[job.Int()] = t
			}
		}
	}
	return found
}

// of returns the pool that a thread works for, or nil.
func (p *pools) of(worker *thread) *pool {
	for _, each := range p.byQueue {
		if slices.Contains(each.workers, worker) {
			return each
		}
	}
	return nil
}

func (p *pools) join(worker *thread, queue remote.Object) *pool {
	if p.byQueue[queue] == nil {
		p.byQueue[queue] = &pool{}
	}
	own := p.byQueue[queue]
	own.workers = append(own.workers, worker)
	return own
}

func (p *pools) addExecutorsWorker(t *thread, worker remote.Frame) {
	queue := worker.Variable("work_queue")
	own := p.join(t, queue)
	if future := worker.Variable("work_item").Attribute("future"); future.Exists() {
		p.runner[future] = t
	}
	if len(own.workers) > 1 {
		return
	}
	own.madeAt = t.process.madeAt(uint64(worker.Variable("executor_reference").Referent().Attribute("_shutdown_lock").Address))
	for _, item := range queue.Items() {
		if future := item.Attribute("future"); future.Exists() {
			p.queuedOn[future] = own
		}
	}
}

func (c call) poolWorker(w *wait) bool {
	// With no frame between, or only those of its queue, it has no task.
	if w.kind != kindQueueGet && (!c.innermost || c.frame.Variable("func").Exists()) {
		return false
	}
	own := c.process.pools().byQueue[cmp.Or(c.frame.Variable("work_queue"), c.frame.Variable("inqueue"))]
	w.object, w.madeAt, w.idle, w.on = remote.Object{}, nil, true, nil
	if own != nil {
		w.madeAt = own.madeAt
	}
	w.is(kindPoolWorker, "for a task, as a worker of %s", w.the("pool"))
	return true
}

// awaitedFutures returns those that a call still waits for, and whether one of them will do.
func (c call) awaitedFutures() (pending []remote.Object, anyOf bool) {
	futures := []remote.Object{c.self}
	if !c.self.Exists() {
		futures = c.frame.Variable("fs").Items()
		anyOf = c.frame.Variable("return_when").Text() != "ALL_COMPLETED"
		if rest := c.frame.Variable("pending"); rest.Exists() {
			futures = rest.Items()
		}
	}
	return slices.DeleteFunc(futures, func(future remote.Object) bool {
		state := future.Attribute("_state").Text()
		return state != "PENDING" && state != "RUNNING"
	}), anyOf
}

func (c call) futures(w *wait) bool {
	pending, anyOf := c.awaitedFutures()
	if len(pending) == 0 {
		w.is(kindFuture, "for a future")
		return true
	}
	known := c.process.pools()
	// Of several, one that is queued tells most: it needs a worker to come free.
	first := pending[max(0, slices.IndexFunc(pending, func(future remote.Object) bool { return known.queuedOn[future] != nil }))]
	c.isFor(w, first, "_condition._lock")
	c.taskWait(w, known.runner[first], known.queuedOn[first])
	if len(pending) > 1 {
		w.is(kindFuture, "for %d futures, among them %s", len(pending), strings.TrimPrefix(w.what, "for "))
	}
	// It is stuck with the first only if no other future could end the wait.
	if anyOf && slices.ContainsFunc(pending, func(future remote.Object) bool {
		return future != first && (w.pool == nil || known.queuedOn[future] != w.pool && !slices.Contains(w.pool.workers, known.runner[future]))
	}) {
		w.certainty = related
	}
	return true
}

func (c call) poolResult(w *wait) bool {
	known := c.process.pools()
	if c.isFor(w, c.self, "_event._cond._lock"); w.madeAt == nil {
		c.isFor(w, c.self, "_cond._lock")
	}
	runner, own := known.runnerOfJob[c.self.Attribute("_job").Int()], known.byQueue[c.self.Attribute("_pool._inqueue")]
	if runner != nil {
		own = nil
	}
	c.taskWait(w, runner, own)
	if c.frame.Function == "next" {
		w.certainty = related // its items come from a thread of the pool that may yet make more
	}
	return true
}

// taskWait describes the wait for a task that is running on a thread, or queued on a pool, or neither.
func (c call) taskWait(w *wait, runner *thread, queuedOn *pool) {
	task := "a task"
	if w.madeAt != nil && w.madeAt.Known() {
		task = "the task submitted" + at(w.madeAt)
	}
	switch {
	case runner != nil:
		w.is(kindFuture, "for %s, which %s is running", task, runner)
		w.isOn(likely, runner)
	case queuedOn != nil:
		w.is(kindFuture, "for %s, which is queued on %s", task, queuedOn)
		w.isOn(likely, queuedOn.workers...)
		w.anyOf, w.pool = true, queuedOn
	case passesThrough(w.madeAt, "asyncio/tasks.py", "run_coroutine_threadsafe"):
		w.is(kindFuture, "for the coroutine sent to an event loop%s", at(w.madeAt))
		if loops := c.process.eventLoops(); len(loops) == 1 && loops[0] == c.thread {
			w.isOn(likely, c.thread)
		} else {
			w.isOn(related, loops...)
		}
	case passesThrough(w.madeAt, "concurrent/futures/process.py", "submit") || w.object.Attribute("_pool").Exists():
		w.is(kindFuture, "for %s to a pool of processes", task)
		w.isOn(related, c.process.busyWorkerProcesses()...)
	default:
		w.is(kindFuture, "for %s", w.the("future"))
	}
}

func (p *process) eventLoops() (loops []*thread) {
	for _, t := range p.threads {
		if t.isIn("asyncio/base_events.py", "run_forever") || t.isIn("asyncio/events.py", "_run") || t.isIn("asyncio/runners.py", "run") {
			loops = append(loops, t)
		}
	}
	return loops
}

// busyWorkerProcesses returns the main thread of each worker process that is running a task.
func (s *scene) busyWorkerProcesses() (busy []*thread) {
	for _, p := range s.processes {
		t := p.main()
		isWorker := t.isIn("concurrent/futures/process.py", "_process_worker") || t.isIn("multiprocessing/pool.py", "worker")
		if isWorker && !t.isIn("multiprocessing/queues.py", "get") {
			busy = append(busy, t)
		}
	}
	return busy
}
