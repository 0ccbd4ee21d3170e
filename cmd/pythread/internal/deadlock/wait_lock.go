//go:build linux

package deadlock

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// lock is what the record knows of one.
type lock struct {
	record.Lock
	address uint64
	// ownerOnly is whether none but the holder is allowed to release it.
	ownerOnly bool
	takenAt   *place.Place
	// holder is nil unless a live thread of the process holds it, or held it last.
	holder     *thread
	holderName string
}

func (l *lock) has(history uint32) bool { return l.History&history != 0 }

// isSignal is whether the lock has been used as Condition and SimpleQueue use theirs. Who acquired
// such a lock last says nothing of who will release it.
func (l *lock) isSignal() bool { return !l.ownerOnly && l.has(record.AwaitedByHolder) }

// lockAt returns nil if the record has no entry for an address.
func (p *process) lockAt(address uint64) *lock {
	if p.memory == nil || address == 0 {
		return nil
	}
	entry := p.memory.FindLock(p.number, address)
	if entry == nil {
		return nil
	}
	l := &lock{Lock: *entry, address: address}
	l.takenAt = p.places.Find(l.Taken)
	tid := int(uint32(l.Holder))
	if t := p.byTID[tid]; t != nil && l.State != record.HeldAtFork && (t.entry == nil || t.entry.Thread == l.Holder) {
		l.holder, l.holderName = t, t.name
	} else if l.holderName = place.Printable(p.memory.ThreadName(l.Holder)); l.holderName == "" && tid == int(l.PID) {
		l.holderName = "main"
	}
	return l
}

func (l *lock) holderInWords() string {
	if l.holder != nil {
		return l.holder.String()
	}
	return cmp.Or(l.holderName, fmt.Sprintf("thread %d", uint32(l.Holder)))
}

// madeAt returns where the lock at an address was made, in this process or before a fork, or nil.
func (p *process) madeAt(address uint64) *place.Place {
	if p.memory == nil || address == 0 {
		return nil
	}
	numbers := []uint32{p.number}
	if entry := p.main().entry; entry != nil {
		numbers = append(numbers, entry.Parent)
	}
	for _, number := range numbers {
		if entry := p.memory.FindLock(number, address); entry != nil && entry.Made != 0 {
			return p.places.Find(entry.Made)
		}
	}
	return nil
}

// startedAt returns where a threading.Thread was started, or else made, or nil. The lock of its
// _started event is taken only there and by the new thread.
func (p *process) startedAt(object remote.Object) *place.Place {
	address := uint64(object.Attribute("_started._cond._lock").Address)
	if l := p.lockAt(address); l != nil {
		for _, stack := range []record.Ref{l.First, l.Taken} {
			if found := p.places.Find(stack); passesThrough(found, "threading.py", "start") {
				return found
			}
		}
	}
	return p.madeAt(address)
}

const importSystem = "<frozen importlib._bootstrap>"

// waitsForMutex tells a wait for a lock that excludes from one for a lock that the standard library
// uses to wake a thread.
func (t *thread) waitsForMutex() bool {
	if t.recorded == nil {
		return t.Call.Purpose == procfs.Futex && t.at.With && t.process.sharing(t.Call.Args[0]) == nil && !t.at.MakesSignal
	}
	kind := observe.Kind(t.recorded.Kind)
	if kind != observe.Lock || len(t.at.All) == 0 {
		return kind.HasHolder() || kind == observe.ReadLock
	}
	innermost := t.at.All[0]
	if isStandard(innermost, importSystem, "acquire") {
		return innermost.EntersWith
	}
	if made := t.process.madeAt(t.recorded.Object); made != nil && made.MakesSignal {
		return false
	}
	return !t.waitsInSimpleQueue()
}

// waitsInSimpleQueue goes by the source, because the queue's methods are C and leave no frame.
func (t *thread) waitsInSimpleQueue() bool {
	if len(t.at.All) == 0 || t.at.With {
		return false
	}
	if t.recorded != nil && observe.Kind(t.recorded.Kind) == observe.Lock {
		if l := t.process.lockAt(t.recorded.Object); l == nil || !l.has(record.AwaitedByHolder|record.ReleasedByOther) {
			return false
		}
	}
	source := t.process.places.Source(t.at.All[0])
	return strings.Contains(source, ".get") && !strings.Contains(source, "acquire") || t.at.All[0].Origin == place.Standard && strings.Contains(source, "get(")
}

func (t *thread) lockWait(w *wait) {
	w.is(kindLock, "for a lock")
	if t.recorded == nil {
		return
	}
	kind := observe.Kind(t.recorded.Kind)
	w.madeAt, w.lock = t.process.madeAt(t.recorded.Object), t.process.lockAt(t.recorded.Object)
	w.is(kindLock, "for %s", t.nameLock(w))
	if w.lock == nil {
		return
	}
	w.lock.ownerOnly = kind != observe.Lock
	if w.lock.State == record.Held && w.lock.holder != nil {
		w.isOn(w.lock.certainty(t), w.lock.holder)
	}
}

// partsOfPython names the locks that the standard library makes inside its own objects, by the
// file that makes them.
var partsOfPython = map[string]string{
	"queue.py": "mutex of the queue", "logging/__init__.py": "lock of the logging handler",
	"concurrent/futures/_base.py": "lock of the future", "concurrent/futures/thread.py": "lock of the pool",
}

func (t *thread) nameLock(w *wait) string {
	if w.madeAt == nil || !w.madeAt.Known() {
		if len(t.at.All) > 0 && t.at.All[0].Native {
			return fmt.Sprintf("the lock at address %#x", t.recorded.Object)
		}
		if len(t.at.All) > 0 && t.at.All[0].File == importSystem {
			return "the import system's own lock"
		}
		if w.lock != nil && !w.lock.takenAt.With && writesText(t.process.places.Source(t.at.Frames[0])) {
			return "the lock of a buffered file"
		}
		return "a lock"
	}
	for _, frame := range w.madeAt.All {
		switch {
		case frame.Origin < place.Standard:
			return w.the("lock")
		case frame.Function == "<module>":
			return "the lock of " + frame.File + " itself"
		case partsOfPython[frame.File] != "":
			return w.the(partsOfPython[frame.File])
		}
	}
	return w.the("lock")
}

func writesText(source string) bool {
	return slices.ContainsFunc([]string{"print(", ".write(", ".flush("}, func(call string) bool { return strings.Contains(source, call) })
}

// certainty is how sure it is that none but the holder will release the lock.
func (l *lock) certainty(waiter *thread) certainty {
	switch {
	case l.ownerOnly:
		return sure
	case l.holder == waiter:
		// Without a with statement, this is how Python waits for a signal.
		if !l.takenAt.With && waiter.intruder(l.takenAt) == "" || l.has(record.ReleasedByOther) {
			return related
		}
		if waiter.at.With && l.boundToHolder() {
			return sure
		}
	case l.isSignal():
		return related
	case !l.has(record.ReleasedByOther) && (l.takenAt.With || l.has(record.ReleasedByHolder)) && l.boundToHolder():
		return sure
	}
	return doubtful
}

// boundToHolder reports whether the frame that is to release the lock is on the holder's stack. If it
// is not, it has returned, or it is in a generator, a coroutine or a greenlet that has been left.
func (l *lock) boundToHolder() bool {
	taken := l.takenAt.All[min(l.takenAt.Caller(), len(l.takenAt.All)):]
	if len(taken) == 0 || taken[0].Native {
		return true
	}
	innermost := true
	for opensContext(taken) {
		taken, innermost = taken[2:], false
	}
	taker, stack := taken[0], l.holder.frames
	switch {
	case taker.Suspendable:
		return innermost && slices.ContainsFunc(stack, func(f remote.Frame) bool { return uint64(f.Address) == l.Scope })
	case l.holder.process.python == nil:
		return taker.EntersWith
	}
	// A frame that is only now entering that with statement is another call of the same function.
	return slices.ContainsFunc(stack, func(f remote.Frame) bool {
		arriving := f.EntersWith && f.Line == taker.Line && l.holder.recorded != nil && l.holder.recorded.Object == l.address
		return f.File == taker.Path && place.Printable(f.Function) == taker.Function && !arriving
	})
}

// opensContext reports whether a stack starts with the generator of a @contextmanager that a with
// statement is entering. That generator goes on wherever the statement ends.
func opensContext(stack []place.Frame) bool {
	return len(stack) > 2 && stack[0].Suspendable && isStandard(stack[1], "contextlib.py", "__enter__") && stack[2].EntersWith
}

// suspendedHolder names what holds the lock while its thread runs something else, or is "".
func (l *lock) suspendedHolder() string {
	caller := l.takenAt.Caller()
	switch {
	case l.ownerOnly || l.holder == nil || caller == len(l.takenAt.All) || l.boundToHolder():
		return ""
	case l.takenAt.All[caller].Suspendable:
		return "generator or coroutine"
	case l.takenAt.With:
		return "greenlet"
	default:
		return ""
	}
}

// intruder names a call that has interrupted the thread since it took a lock, or is "".
func (t *thread) intruder(takenAt *place.Place) string {
	for i, frame := range t.frames {
		where, variables := t.at.All[i], frame.Variables()
		switch {
		case slices.ContainsFunc(takenAt.All, func(f place.Frame) bool { return f.Path == where.Path && f.Function == where.Function }):
		case where.Function == "__del__":
			return "the finalizer at " + where.String()
		case i > 0 && isStandard(where, "weakref.py", "__call__"):
			return "the finalizer at " + t.at.All[i-1].String()
		case i+1 < len(t.frames) && isSignalHandler(variables, t.frames[i+1]):
			return "the signal handler at " + where.String()
		case len(variables) > 0 && variables[0].Value.IsDeadReference():
			return "the weak reference's callback at " + where.String()
		}
	}
	return ""
}

// isSignalHandler looks for a number that is followed by the interrupted frame, also within *args.
func isSignalHandler(variables []remote.Variable, interrupted remote.Frame) bool {
	var values []remote.Object
	for _, each := range variables {
		if each.Value.Type() == "tuple" && each.Value.Len() <= 3 {
			values = append(values, each.Value.Items()...)
		} else {
			values = append(values, each.Value)
		}
	}
	frame := slices.IndexFunc(values, func(value remote.Object) bool { return value.IsFrame(interrupted) })
	return frame > 0 && values[frame-1].Is("int")
}
