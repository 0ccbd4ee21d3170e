//go:build !interleave

// Package atomics holds the only types through which core shares memory between threads, so
// that the interleave build tag can put a test scheduler behind every access.
//
// They are not aliases of sync/atomic's, whose methods the compiler inlines only in a package
// that imports it.
package atomics

import "sync/atomic"

// Uint32 is a sequentially consistent 32-bit word.
type Uint32 struct{ value uint32 }

// Load returns the value.
func (w *Uint32) Load() uint32 { return atomic.LoadUint32(&w.value) }

// Store sets the value.
func (w *Uint32) Store(value uint32) { atomic.StoreUint32(&w.value, value) }

// Swap sets the value and returns the old one.
func (w *Uint32) Swap(value uint32) uint32 { return atomic.SwapUint32(&w.value, value) }

// Add adds delta and returns the sum.
func (w *Uint32) Add(delta uint32) uint32 { return atomic.AddUint32(&w.value, delta) }

// CompareAndSwap sets the value to next if it is old, and reports whether it was.
func (w *Uint32) CompareAndSwap(old, next uint32) bool {
	return atomic.CompareAndSwapUint32(&w.value, old, next)
}

// Uint64 is a sequentially consistent 64-bit word.
type Uint64 struct{ value uint64 }

// Load returns the value.
func (w *Uint64) Load() uint64 { return atomic.LoadUint64(&w.value) }

// Store sets the value.
func (w *Uint64) Store(value uint64) { atomic.StoreUint64(&w.value, value) }

// And clears the bits that mask lacks.
func (w *Uint64) And(mask uint64) { atomic.AndUint64(&w.value, mask) }

// CompareAndSwap sets the value to next if it is old, and reports whether it was.
func (w *Uint64) CompareAndSwap(old, next uint64) bool {
	return atomic.CompareAndSwapUint64(&w.value, old, next)
}
