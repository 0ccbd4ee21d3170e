package record

import "sync/atomic"

// Thread identifies a thread for good: its number in the record, above the kernel's.
type Thread = uint64

// Wait is a thread in a wait.
//
//	Thread  Since  meaning
//	0       0      free
//	set     0      its thread is writing the rest, or leaving
//	set     set    waiting; if the thread has ended, the tool frees the entry
type Wait struct {
	Thread Thread
	Since  int64
	Object uint64
	Actor
	Stack Ref
	Kind  uint8
	// Timed is whether the wait has a deadline.
	Timed bool
}

// ClaimWait returns a free entry, now the thread's, or nil.
func (r *Record) ClaimWait(thread Thread) *Wait {
	first := Mix(0, thread)
	for probe := range uint64(maxProbes) {
		wait := &r.Waits[(first+probe)%uint64(len(r.Waits))]
		if atomic.CompareAndSwapUint64(&wait.Thread, 0, thread) {
			return wait
		}
	}
	atomic.AddUint64(&r.DroppedEntries, 1)
	return nil
}

// Free gives the entry back.
func (w *Wait) Free() {
	atomic.StoreInt64(&w.Since, 0)
	atomic.StoreUint64(&w.Thread, 0)
}

// MaxName is the most bytes that the roster keeps of a thread's name.
const MaxName = 256

// ThreadEntry is what is known of a thread, also after its end, until a much newer one takes its place.
type ThreadEntry struct {
	// Thread is 0 while the rest is being written.
	Thread Thread
	Actor
	// Ident is its pthread_t.
	Ident uint64
	// AwaitedGIL is an address within the GIL that it has asked for and not yet got, or 0.
	AwaitedGIL uint64
	// Parent is the number of the process that its process was forked from, or 0.
	Parent uint32
	// FirstStack is where it first used a lock. In a child of Python's fork, that is inside the fork.
	FirstStack Ref
	// The name of its threading.Thread, as in a [Text].
	NameSize, NameWidth uint16
	Name                [MaxName]byte
}

// RosterEntry returns the place of a thread's entry, which may hold another's.
func (r *Record) RosterEntry(thread Thread) *ThreadEntry {
	return &r.Roster[thread>>32%uint64(len(r.Roster))]
}
