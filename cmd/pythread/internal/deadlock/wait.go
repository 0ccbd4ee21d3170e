//go:build linux

package deadlock

import (
	"fmt"
	"slices"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/cpython/remote"
)

// ender is what can end a wait, from the most remote to the nearest.
type ender int

const (
	// itself is for a thread that runs, or whose state is unknown.
	itself ender = iota
	clock
	outside
	// command is for a wait that only a thread of the command can end, and ownProcess for one that
	// only a thread of its own process can. A signal handler counts as neither.
	command
	ownProcess
)

// certainty is how sure it is that none but the threads which a wait is on can end it.
type certainty int

const (
	// related threads are only the place to look next.
	related certainty = iota
	// doubtful is for a plain lock that another thread may be meant to release.
	doubtful
	// likely is for a future, which anyone may cancel or complete.
	likely
	sure
)

// wait is what a thread is doing.
type wait struct {
	// kind is the report's word for it.
	kind string
	// verb and what make its text: "waits" "for the lock made at app.py:3".
	verb, what string
	ender      ender

	// on has the threads that it waits for. It lasts until all have gone on, or with anyOf until one has.
	on        []*thread
	anyOf     bool
	certainty certainty

	// What it waits for, as far as that is known.
	object remote.Object
	madeAt *place.Place
	lock   *lock
	pool   *pool
	// tasks are those of its event loop.
	tasks []remote.Task
	// idle is whether it is how a helper of the standard library passes its time.
	idle bool
}

// The kinds that more than one file needs.
const (
	kindLock       = "lock"
	kindImport     = "import"
	kindGIL        = "gil"
	kindMutex      = "native_mutex"
	kindNative     = "native"
	kindJoin       = "join"
	kindExit       = "exit"
	kindFuture     = "future"
	kindQueueGet   = "queue_get"
	kindQueuePut   = "queue_put"
	kindQueueJoin  = "queue_join"
	kindChild      = "child_process"
	kindWrite      = "write"
	kindEvent      = "event"
	kindCondition  = "condition"
	kindSemaphore  = "semaphore"
	kindBarrier    = "barrier"
	kindEventLoop  = "event_loop"
	kindPoolWorker = "pool_worker"
)

func (w *wait) blocked() bool { return w.ender >= command }

// is gives a wait its kind and its text.
func (w *wait) is(kind, format string, args ...any) {
	w.kind, w.verb, w.what = kind, "waits", fmt.Sprintf(format, args...)
}

// isOn gives a wait its threads, leaving out any that is nil.
func (w *wait) isOn(certainty certainty, threads ...*thread) {
	w.certainty, w.on = certainty, slices.DeleteFunc(slices.Clone(threads), func(t *thread) bool { return t == nil })
}

// the names what a wait is for, such as "the queue made at app.py:3".
func (w *wait) the(noun string) string { return theOneMadeAt(noun, w.madeAt) }

func theOneMadeAt(noun string, madeAt *place.Place) string {
	switch {
	case madeAt != nil && madeAt.Known():
		return fmt.Sprintf("the %s made at %s", noun, madeAt)
	case slices.Contains([]byte("aeiouAEIOU"), noun[0]) || noun == "RLock":
		return "an " + noun
	default:
		return "a " + noun
	}
}

// at is " at app.py:3", or nothing for a place that is unknown.
func at(where *place.Place) string {
	if where == nil || !where.Known() {
		return ""
	}
	return " at " + where.String()
}

// doing is the rest of a sentence that starts with the thread.
func (t *thread) doing() string {
	if t.wait.what == "" {
		return t.wait.verb + at(t.at)
	}
	return t.wait.verb + at(t.at) + " " + t.wait.what
}

// findWait takes from the kernel and the record whether the thread can go on, and then the best
// name for what it waits for.
func (t *thread) findWait() wait {
	w := t.systemWait()
	switch {
	case w.ender == itself, w.kind == kindGIL, w.kind == kindMutex:
	case t.waitsForMutex():
		t.lockWait(&w)
	case !t.pythonWait(&w) && w.kind == kindNative:
		t.unnamedWait(&w)
	}
	return w
}

func (p *process) standsStill() bool {
	return !slices.ContainsFunc(p.threads, func(t *thread) bool { return t.wait.ender != ownProcess })
}

func (s *scene) standsStill() bool {
	for t := range s.threads {
		if !t.wait.blocked() {
			return false
		}
	}
	return len(s.processes) > 0
}

// progress changes whenever the thread goes on.
func (t *thread) progress() string {
	switch {
	case t.wait.kind == kindGIL:
		return fmt.Sprint(t.TID, " for the GIL;") // it wakes to ask for it
	case t.recorded != nil:
		return fmt.Sprint(t.TID, " since ", t.recorded.Since, ";") // it may wake to reserve its lock
	default:
		return fmt.Sprint(t.TID, " after ", t.Sleeps, ";")
	}
}
