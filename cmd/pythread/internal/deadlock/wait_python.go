//go:build linux

package deadlock

import (
	"cmp"
	"fmt"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// call is a frame of the standard library in which a thread waits.
type call struct {
	*thread
	frame remote.Frame
	self  remote.Object
	// innermost is whether it has called no further Python.
	innermost bool
}

// namer describes a wait by one frame, if that frame is what it waits in.
type namer func(c call, w *wait) bool

func namerOf(file, function string) namer {
	switch file + " " + function {
	case "threading.py wait", "threading.py wait_for", "threading.py acquire":
		return call.primitive
	case "threading.py join":
		return call.joinThread
	case "threading.py _shutdown":
		return call.exit
	case "queue.py get", "queue.py put", "queue.py join":
		return call.queue
	case importSystem + " acquire":
		return call.moduleLock
	case "concurrent/futures/_base.py result", "concurrent/futures/_base.py exception",
		"concurrent/futures/_base.py wait", "concurrent/futures/_base.py as_completed":
		return call.futures
	case "multiprocessing/pool.py wait", "multiprocessing/pool.py next":
		return call.poolResult
	case "concurrent/futures/thread.py _worker", "concurrent/futures/process.py _process_worker",
		"multiprocessing/pool.py worker":
		return call.poolWorker
	case "multiprocessing/process.py join", "subprocess.py wait", "subprocess.py communicate":
		return call.joinProcess
	case "multiprocessing/queues.py get", "multiprocessing/queues.py put", "multiprocessing/queues.py join",
		"multiprocessing/queues.py _feed", "multiprocessing/queues.py _finalize_join":
		return call.processQueue
	case "multiprocessing/forkserver.py main", "multiprocessing/resource_tracker.py main",
		"multiprocessing/pool.py _handle_workers", "multiprocessing/pool.py _handle_tasks",
		"multiprocessing/pool.py _handle_results", "concurrent/futures/process.py wait_result_broken_or_wakeup":
		return call.helper
	case "asyncio/base_events.py _run_once", "asyncio/base_events.py run_until_complete", "asyncio/runners.py run":
		return call.eventLoop
	default:
		return nil
	}
}

// pythonWait names a wait by the frames of the standard library that it ends in. The outer ones
// know better: a queue's get waits in a condition. It reports whether any knew.
func (t *thread) pythonWait(w *wait) (named bool) {
	for i, frame := range t.frames {
		where := t.at.All[i]
		if where.Origin < place.Standard || w.kind == "sleep" {
			break
		}
		// Whatever the library runs for its caller starts a wait of its own.
		if isStandard(where, "concurrent/futures/thread.py", "run") || isStandard(where, "asyncio/events.py", "_run") ||
			isStandard(where, "multiprocessing/process.py", "run") {
			break
		}
		if name := namerOf(where.File, where.Function); name != nil {
			named = name(call{t, frame, frame.Variable("self"), i == 0}, w) || named
		}
	}
	return named
}

// unnamedWait is for a futex below no frame that tells more.
func (t *thread) unnamedWait(w *wait) {
	nouns := map[observe.Kind]string{
		observe.Semaphore: kindSemaphore, observe.Condition: kindCondition, observe.Event: kindEvent, observe.Barrier: kindBarrier,
	}
	source := t.process.places.Source(t.at.Frames[0])
	switch joined := t.process.joinedNatively(t.Call.Args[0]); {
	case joined != nil && joined != t:
		w.is(kindJoin, "for %s to end", joined)
		w.isOn(doubtful, joined)
	case t.recorded != nil && nouns[observe.Kind(t.recorded.Kind)] != "":
		noun := nouns[observe.Kind(t.recorded.Kind)]
		w.is(noun, "for %s", w.the(noun))
	case t.waitsInSimpleQueue():
		if t.recorded != nil {
			w.madeAt = t.process.madeAt(t.recorded.Object)
		}
		w.is(kindQueueGet, "for an item from %s", w.the("SimpleQueue"))
	case strings.Contains(source, ".acquire("):
		w.is(kindLock, "for a lock")
	case len(t.at.All) > 0 && t.at.All[0].File == importSystem:
		w.is(kindImport, "for the import system's own lock")
	case t.recorded != nil && t.process.python == nil:
		w.is(kindNative, "for another thread")
	case t.recorded != nil:
		w.is(kindNative, "for one of the interpreter's own locks")
	case t.entry == nil && t.Call.Timed && len(t.frames) > 0 && t.process.gils[t.gil] != nil && t.process.gils[t.gil] != t:
		w.is(kindGIL, "for the GIL, or in native code")
	}
}

// isFor notes the object of a wait. It was made where a lock inside it was.
func (c call) isFor(w *wait, object remote.Object, pathToLock string) {
	address := uint64(object.Attribute(pathToLock).Address)
	w.object, w.madeAt = object, c.process.madeAt(address)
}

func (c call) primitive(w *wait) bool {
	self := c.self
	switch {
	case self.Is("Condition"):
		c.isFor(w, self, "_lock")
		w.is(kindCondition, "for a notify of %s", w.the("Condition"))
	case self.Is("Event"):
		c.isFor(w, self, "_cond._lock")
		w.is(kindEvent, "for %s", w.the("Event"))
	case self.Is("Semaphore"):
		c.isFor(w, self, "_cond._lock")
		w.is(kindSemaphore, "for %s", w.the("Semaphore"))
	case self.Is("Barrier"):
		c.isFor(w, self, "_cond._lock")
		w.is(kindBarrier, "with %d of %d parties for %s",
			self.Attribute("_count").Int(), self.Attribute("_parties").Int(), w.the("Barrier"))
	default:
		return false
	}
	return true
}

func (c call) joinThread(w *wait) bool {
	if !c.self.Is("Thread") {
		return false
	}
	// An ident is used again once its thread has ended.
	joined := c.process.byIdent[uint64(c.self.Attribute("_ident").Int())]
	if joined != nil && joined.object != c.self && (joined.object.Exists() || joined.TID != c.process.pid) {
		joined = nil
	}
	w.object, w.madeAt = c.self, c.process.startedAt(c.self)
	name := place.Printable(cmp.Or(c.self.Attribute("_name").Text(), "a thread"))
	if w.is(kindJoin, "for %s to end", name); c.isIn("concurrent/futures/thread.py", "_python_exit") {
		w.is(kindExit, "at exit for %s to end", name)
	}
	// The main thread counts as ended while it waits at exit for the others.
	if joined != nil && !joined.isIn("threading.py", "_shutdown") {
		w.isOn(sure, joined)
	}
	return true
}

func (c call) exit(w *wait) bool {
	if !c.innermost {
		return false
	}
	var awaited []*thread
	for _, t := range c.process.threads {
		if t != c.thread && t.object.Exists() && !t.isDaemon() {
			awaited = append(awaited, t)
		}
	}
	w.is(kindExit, "at exit for %s", count(len(awaited), "non-daemon thread"))
	w.isOn(sure, awaited...)
	return true
}

func (c call) queue(w *wait) bool {
	if !c.self.Attribute("mutex").Exists() {
		return false
	}
	c.isFor(w, c.self, "mutex")
	switch c.frame.Function {
	case "get":
		w.is(kindQueueGet, "for an item from %s", w.the("queue"))
	case "put":
		w.is(kindQueuePut, "for room in %s", w.the("queue"))
	default:
		w.is(kindQueueJoin, "for %s of %s", count(int(c.self.Attribute("unfinished_tasks").Int()), "unfinished task"), w.the("queue"))
	}
	return true
}

func (c call) moduleLock(w *wait) bool {
	if !c.innermost || !c.self.Is("_ModuleLock") {
		return false
	}
	module := place.Printable(c.self.Attribute("name").Text())
	w.object = c.self
	w.is(kindImport, "for the import of %s", module)
	ident := c.self.Attribute("owner")
	if owner := c.process.byIdent[uint64(ident.Int())]; owner != nil && owner.importOf(c.self) != nil {
		w.is(kindImport, "for the import of %s, which %s began%s", module, owner, at(owner.importOf(c.self)))
		w.isOn(sure, owner)
	} else if ident.Exists() {
		w.is(kindImport, "for the import of %s, which was begun by a thread that is not in this process", module)
	}
	return true
}

// importOf returns where the thread began the import that a module's lock is for, or nil.
func (t *thread) importOf(moduleLock remote.Object) *place.Place {
	module := moduleLock.Attribute("name").Text()
	for i, frame := range t.frames {
		if isStandard(t.at.All[i], importSystem, "_find_and_load_unlocked") && frame.Variable("name").Text() == module ||
			isStandard(t.at.All[i], importSystem, "_exec") && frame.Variable("name").Text() == module {
			return t.process.places.FromFrames(t.frames[i:])
		}
	}
	return nil
}

func (c call) joinProcess(w *wait) bool {
	pid := cmp.Or(c.self.Attribute("_popen.pid").Int(), c.self.Attribute("pid").Int())
	if pid == 0 {
		return false
	}
	w.on = nil
	c.childWait(w, int(pid))
	return true
}

func (c call) processQueue(w *wait) bool {
	const noun = "multiprocessing queue"
	switch c.frame.Function {
	case "get":
		c.isFor(w, c.self, "_notempty._lock")
		w.is(kindQueueGet, "for an item from %s", w.the(noun))
	case "put":
		c.isFor(w, c.self, "_notempty._lock")
		if w.kind != kindWrite {
			w.is(kindQueuePut, "for room in %s", w.the(noun))
		}
	case "join":
		c.isFor(w, c.self, "_notempty._lock")
		w.is(kindQueueJoin, "for the unfinished tasks of %s", w.the(noun))
	case "_finalize_join":
		w.is(kindJoin, "at exit until what it has put on a %s is written", noun)
	case "_feed":
		if w.idle = w.kind == kindCondition; w.idle {
			w.is(kindQueueGet, "for something to write to a %s", noun)
		} else if w.kind == kindWrite {
			w.is(kindWrite, "to write to the full pipe of a %s", noun)
		}
	}
	return true
}

// helper is for the threads and processes that serve a pool, and wake only when the program asks.
func (c call) helper(w *wait) bool {
	if w.kind == kindWrite || w.kind == kindJoin || w.kind == kindChild {
		return false
	}
	// The fork server listens on a socket, but for the program alone.
	if w.ender == outside && c.frame.Function == "main" {
		w.ender = command
	}
	w.is("helper", "for work, as a helper of multiprocessing")
	w.idle, w.on = true, nil
	return true
}

func (c call) eventLoop(w *wait) bool {
	if w.kind != "poll" && w.kind != kindEventLoop {
		return false
	}
	w.is(kindEventLoop, "in its event loop")
	if w.tasks == nil {
		w.tasks = c.frame.Tasks()
	}
	return true
}

// lastUser returns the lock inside what a thread waits for, if another thread was the last to take it.
func (t *thread) lastUser() *lock {
	for _, path := range []string{"mutex", "_cond._lock", "_lock"} {
		l := t.process.lockAt(uint64(t.wait.object.Attribute(path).Address))
		if l != nil && l.Holder != 0 && l.holder != t && l.State == record.Free && l.takenAt.Known() &&
			(l.holder == nil || l.holder.wait.object != t.wait.object || l.holder.at.String() != l.takenAt.String()) {
			return l
		}
	}
	return nil
}

// count is "1 task" or "2 tasks".
func count(number int, noun string) string {
	if number == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", number, noun)
}
