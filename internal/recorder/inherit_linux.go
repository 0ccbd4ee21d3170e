package recorder

import "libpythread/internal/record"

// hold is a lock that is held now. The record's entry belongs to one process and moves on with it.
// This copy is in private memory, so a fork leaves the child a picture of that moment for free.
type hold struct {
	object      uintptr
	holder      record.Thread
	ident       uint64
	process     uint32
	made, taken record.Ref
}

// holds has one place for each lock. One that loses its place has no known holder after a fork.
var holds [1 << 14]hold

func holdOf(object uintptr) *hold {
	return &holds[(object>>4+object>>18)%uintptr(len(holds))]
}

func (t *Thread) rememberHold(object uintptr, lock *record.Lock) {
	// Field by field: the copy of a struct that was just built stalls the processor.
	held := holdOf(object)
	held.object, held.holder, held.ident = object, t.id, t.ident
	held.process, held.made, held.taken = t.actor.Process, lock.Made, lock.Taken
}

func forgetHold(object uintptr) {
	if held := holdOf(object); held.object == object {
		held.object = 0
	}
}

// inherit fills the new entry of a lock that was held when this process was forked.
func (t *Thread) inherit(object uintptr, lock *record.Lock) {
	held := holdOf(object)
	// Until the thread that forked has shown itself, any hold might be its own.
	if held.object != object || held.process == t.actor.Process || mainThread.process != t.actor.Process {
		return
	}
	lock.Holder, lock.Made, lock.Taken, lock.State = held.holder, held.made, held.taken, record.HeldAtFork
	if mainThread.ident == held.ident {
		lock.Holder, lock.State = mainThread.id, record.Held
	}
}
