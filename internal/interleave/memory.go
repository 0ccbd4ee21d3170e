package interleave

import (
	"bytes"
	"unsafe"
)

// poison fills freed memory. As a pointer it is outside every address space.
const poison = 0xdb

// region is an object whose life the checker follows.
type region struct {
	bytes []byte
	name  string
	owner *Thread // of a local; nil for a shared object
	// mortal means that the region is freed while threads race.
	mortal, freed bool
}

func (r *region) start() uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(r.bytes))) }

func (r *region) String() string {
	if r.owner != nil {
		return r.owner.name + "'s local"
	}
	return r.name
}

// Word is an atomic variable.
type Word struct {
	pointer unsafe.Pointer
	size    uintptr
	region  int    // an index, or noRegion for a global
	version uint64 // the history of the last write
	initial [8]byte
}

const noRegion = -1

func (w *Word) bytes() []byte { return unsafe.Slice((*byte)(w.pointer), w.size) }

// memory is what the checker knows of an execution's memory. It is searched linearly, being tiny.
type memory struct {
	regions []region
	words   []Word
	queues  []queue
	frees   uint64
	hint    uint64
	hinted  bool
}

// maxWords is fixed so that a *Word stays valid while its thread is preempted.
const maxWords = 256

func (m *memory) emptied() memory {
	if m.words == nil {
		m.words = make([]Word, 0, maxWords)
	}
	return memory{regions: m.regions[:0], words: m.words[:0], queues: m.queues[:0]}
}

func (m *memory) regionAt(address uintptr) int {
	for i := range m.regions {
		if r := &m.regions[i]; address-r.start() < uintptr(len(r.bytes)) {
			return i
		}
	}
	return noRegion
}

func (m *memory) wordAt(pointer unsafe.Pointer, size uintptr) *Word {
	for i := range m.words {
		if w := &m.words[i]; uintptr(pointer)-uintptr(w.pointer) < w.size {
			return w
		}
	}
	if len(m.words) == maxWords {
		Failf("the scenario uses more than %d atomic words", maxWords)
	}
	w := Word{pointer: pointer, size: size, region: m.regionAt(uintptr(pointer))}
	copy(w.initial[:], w.bytes())
	m.words = append(m.words, w)
	return &m.words[len(m.words)-1]
}

func (e *execution) free(r *region) {
	if e.tracing {
		e.log("frees " + r.String())
	}
	r.freed = true
	for i := range r.bytes {
		r.bytes[i] = poison
	}
	e.frees++
	e.current.absorb(poison)
}

func (e *execution) freeLocals(owner *Thread) {
	for i := range e.regions {
		if r := &e.regions[i]; r.owner == owner && !r.freed {
			e.free(r)
		}
	}
}

func (m *memory) overwritten() (name string, found bool) {
	for i := range m.regions {
		if r := &m.regions[i]; r.freed && bytes.Count(r.bytes, []byte{poison}) != len(r.bytes) {
			return r.String(), true
		}
	}
	return "", false
}

func (m *memory) restoreGlobals() {
	for i := range m.words {
		if w := &m.words[i]; w.region == noRegion {
			copy(w.bytes(), w.initial[:])
		}
	}
}

func track[T any](object *T, r region) *T {
	r.bytes = unsafe.Slice((*byte)(unsafe.Pointer(object)), unsafe.Sizeof(*object))
	active.regions = append(active.regions, r)
	return object
}

// New returns a zeroed object for threads to share.
func New[T any](name string) *T { return track(new(T), region{name: name}) }

// NewMortal is New for an object that some thread will [Free].
func NewMortal[T any](name string) *T { return track(new(T), region{name: name, mortal: true}) }

// Free makes any later access to the object a failure.
func Free[T any](object *T) {
	active.free(&active.regions[active.regionAt(uintptr(unsafe.Pointer(object)))])
}

// Local declares that an object not from [New] lies in the frame of the present [Call].
func Local[T any](object *T) {
	if object != nil && !Tracked(unsafe.Pointer(object)) {
		track(object, region{owner: active.current, mortal: true})
	}
}

// Tracked reports whether pointer is into an object from [New] or [Local].
func Tracked(pointer unsafe.Pointer) bool { return active.regionAt(uintptr(pointer)) != noRegion }

// Hint stands in for a load of a variable that only tunes the waiting. Such variables all read 0
// in some executions and all read 1 in the others, so no history builds up in them.
func Hint() uint64 {
	e := active
	if e.racing && !e.hinted {
		e.hint, e.hinted = uint64(e.choose(2)), true
		e.current.absorb(e.hint)
	}
	return e.hint
}

// Access lets other threads run, then returns the word for the caller's one atomic operation,
// which it must report with [Word.Read] or [Word.Wrote].
func Access(pointer unsafe.Pointer, size uintptr, mayWrite bool) *Word {
	e := active
	w := e.wordAt(pointer, size)
	if mayWrite || !e.current.poll.repeating() {
		e.point()
	}
	if w.region != noRegion && e.regions[w.region].freed {
		Failf("use after free: %s makes an atomic access", e.current.name)
	}
	return w
}

// Read reports an operation that saw value and changed nothing.
func (w *Word) Read(operation string, value uint64) {
	t := active.current
	t.absorb(w.version)
	t.poll.look(w.version)
	if active.tracing {
		Logf("%s %s: %#x", operation, active.describe(uintptr(w.pointer)), value)
	}
}

// Wrote reports an operation that replaced old with next.
func (w *Word) Wrote(operation string, old, next uint64) {
	e, t := active, active.current
	t.absorb(w.version)
	w.version = t.history
	t.poll = poll{}
	if e.tracing {
		Logf("%s %s: %#x -> %#x", operation, e.describe(uintptr(w.pointer)), old, next)
	}
	// The write may let another thread free the object before this one's next plain access.
	if w.region != noRegion && e.regions[w.region].mortal && e.regions[w.region].owner != t {
		e.point()
		t.absorb(e.frees)
	}
}

// Var is a scenario's own record, shared between its threads. Using one is no step at which a
// thread can be preempted, but the search knows that the order of uses matters.
type Var[T any] struct {
	value   T
	version uint64
}

// Get returns the value.
func (v *Var[T]) Get() T {
	active.current.absorb(v.version)
	return v.value
}

// Set changes the value.
func (v *Var[T]) Set(value T) {
	active.current.absorb(v.version)
	v.value, v.version = value, active.current.history
}
