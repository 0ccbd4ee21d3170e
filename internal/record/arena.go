package record

import (
	"sync/atomic"
	"unsafe"
)

// Ref is the place of a [Frame] or a [Text] in the arena, in words. 0 is none.
type Ref uint32

const (
	refBits    = 22
	arenaWords = 1 << refBits
	refMask    = arenaWords - 1
)

// Frame is a call in a stack. The Ref of its innermost frame stands for the stack.
type Frame struct {
	// PC is 0 in a Python frame. In a native one it is a return address, File is the line of
	// /proc/self/maps that covers it, and the rest is zero.
	PC             uint64
	Caller         Ref
	File, Function Ref
	Line           int32
	// EntersWith is whether the frame is calling the __enter__ of a with statement.
	EntersWith bool
	// Suspendable is whether it is a generator's or a coroutine's.
	Suspendable bool
}

// MaxText is the most bytes that a text keeps.
const MaxText = 1024

// Text is a name. Only the first Size of its bytes belong to it.
type Text struct {
	Size uint32
	// Width is the size of a code point (1, 2 or 4), or 0 for bytes as the system gave them.
	Width uint32
	Bytes [MaxText]byte
}

// Allocate returns room for size bytes, or 0.
func (r *Record) Allocate(size uintptr) Ref {
	words := uint64(size+7) / 8
	end := atomic.AddUint64(&r.arenaUsed, words) + 1
	if end > arenaWords {
		return 0
	}
	return Ref(end - words)
}

// at stays inside the memory whatever the Ref, since the ring follows the arena.
func (r *Record) at(ref Ref) unsafe.Pointer { return unsafe.Pointer(&r.arena[ref&refMask]) }

// Frame returns the frame at ref.
func (r *Record) Frame(ref Ref) *Frame { return (*Frame)(r.at(ref)) }

// Text returns the text at ref.
func (r *Record) Text(ref Ref) *Text { return (*Text)(r.at(ref)) }

// Recall returns what was remembered under a hash, or 0.
func (r *Record) Recall(hash uint64) Ref {
	for probe := range uint64(maxProbes) {
		entry := atomic.LoadUint64(&r.index[(hash+probe)%uint64(len(r.index))])
		if entry == 0 || entry&^refMask == hash&^refMask {
			return Ref(entry & refMask)
		}
	}
	return 0
}

// Remember files ref under a hash, if there is room. An entry is one word, the top of the hash
// above the Ref, so that nobody sees half of it.
func (r *Record) Remember(hash uint64, ref Ref) {
	for probe := range uint64(maxProbes) {
		entry := &r.index[(hash+probe)%uint64(len(r.index))]
		if atomic.CompareAndSwapUint64(entry, 0, hash&^refMask|uint64(ref)) {
			return
		}
	}
}
