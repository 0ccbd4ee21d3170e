//go:build interleave

package atomics

import (
	"unsafe"

	"libpythread/internal/interleave"
)

// The words of atomics.go, with the test scheduler in charge of every access.
type (
	Uint32 = word[uint32]
	Uint64 = word[uint64]
)

type word[T uint32 | uint64] struct{ value T }

func (w *word[T]) access(mayWrite bool) *interleave.Word {
	return interleave.Access(unsafe.Pointer(w), unsafe.Sizeof(w.value), mayWrite)
}

// replace finishes an access that writes, and returns the old value.
func (w *word[T]) replace(access *interleave.Word, operation string, next T) T {
	old := w.value
	w.value = next
	access.Wrote(operation, uint64(old), uint64(next))
	return old
}

func (w *word[T]) Load() T {
	access := w.access(false)
	access.Read("load", uint64(w.value))
	return w.value
}

func (w *word[T]) Store(value T) { w.replace(w.access(true), "store", value) }

func (w *word[T]) Swap(value T) T { return w.replace(w.access(true), "swap", value) }

func (w *word[T]) Add(delta T) T {
	access := w.access(true)
	return w.replace(access, "add", w.value+delta) + delta
}

func (w *word[T]) And(mask T) {
	access := w.access(true)
	w.replace(access, "and", w.value&mask)
}

func (w *word[T]) CompareAndSwap(old, next T) bool {
	access := w.access(true)
	if w.value != old {
		access.Read("failed cas", uint64(w.value))
		return false
	}
	w.replace(access, "cas", next)
	return true
}

// Relaxed is an ordinary word inside an object, and a tuning hint anywhere else.
type Relaxed struct{ word Uint64 }

// Load returns the value, or for a hint one of the checker's choice.
func (r *Relaxed) Load() uint64 {
	if !interleave.Tracked(unsafe.Pointer(r)) {
		return interleave.Hint()
	}
	return r.word.Load()
}

// Store sets the value, unless it is a hint.
func (r *Relaxed) Store(value uint64) {
	if interleave.Tracked(unsafe.Pointer(r)) {
		r.word.Store(value)
	}
}
