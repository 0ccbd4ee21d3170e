//go:build direct && !interleave

package atomics

// Relaxed is a word that never tears and orders nothing. Go's atomic store is a full barrier,
// which costs as much as taking a lock; an aligned plain word is what both supported
// architectures use for a relaxed access.
type Relaxed struct{ value uint64 }

// Load returns some value that was stored, and the caller's own if that is the latest.
func (r *Relaxed) Load() uint64 { return r.value }

// Store sets the value.
func (r *Relaxed) Store(value uint64) { r.value = value }
