//go:build !direct && !interleave

package atomics

// Relaxed is a word that never tears and need order nothing. Here it is fully atomic, which
// the race detector understands.
type Relaxed = Uint64
