package recorder

import (
	"sync/atomic"

	"libpythread/internal/cpython/caller"
	"libpythread/internal/cpython/layout"
	"libpythread/internal/record"
)

// A thread that renames itself mostly does so early, so it looks at every try at first.
const (
	earlyTries   = 16
	laterLooksAt = 1024
)

func (t *Thread) enrol() {
	entry := shared().RosterEntry(t.id)
	atomic.StoreUint64(&entry.Thread, 0)
	entry.Actor, entry.Parent, entry.FirstStack, entry.NameSize = t.actor, parentProcess, 0, 0
	entry.Ident, entry.AwaitedGIL = t.ident, 0
	atomic.StoreUint64(&entry.Thread, t.id)
}

// AwaitsGIL notes the GIL that the thread has asked for, or with 0 that it has it.
func (t *Thread) AwaitsGIL(gil uintptr) {
	if entry := shared().RosterEntry(t.id); entry.Thread == t.id {
		entry.AwaitedGIL = uint64(gil)
	}
}

// learnName is called under the GIL, with the thread's innermost frame.
func (t *Thread) learnName(top layout.Frame) {
	if t.tries++; t.tries <= earlyTries || t.tries%laterLooksAt == 0 {
		t.readName(top)
	}
}

func (t *Thread) readName(top layout.Frame) {
	python, entry := &caller.Python, shared().RosterEntry(t.id)
	if entry.Thread != t.id {
		return // a newer thread has taken its place
	}
	if t.tries == 1 {
		entry.FirstStack = t.stack
	}
	// The object is safe to read only while a frame holds it.
	object := python.ThreadObject(top)
	if object == 0 {
		return
	}
	name := python.Text(python.Attribute(object, "_name"))
	size := min(name.Length*name.Width, record.MaxName)
	changed := entry.NameSize != uint16(size) || entry.NameWidth != uint16(name.Width)
	for i := range size {
		if next := read[byte](name.Address + i); entry.Name[i%record.MaxName] != next {
			entry.Name[i%record.MaxName], changed = next, true
		}
	}
	if changed {
		entry.NameSize, entry.NameWidth = uint16(size), uint16(name.Width)
		t.Log(record.ThreadRenamed, 0, uintptr(t.id), 0, false)
	}
}
