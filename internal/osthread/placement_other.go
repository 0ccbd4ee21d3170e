//go:build !linux || interleave

package osthread

import "libpythread/internal/futex"

// CurrentCore gives each thread a core of its own. Only the GIL's policies ask, and they run for
// real on Linux alone.
func CurrentCore() int32 { return int32(Ident()) }

// Yield idles for a moment.
func Yield() { futex.Relax(1) }

// CoresInQuota knows of no quota.
func CoresInQuota() uint64 { return ^uint64(0) }
