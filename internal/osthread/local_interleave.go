//go:build interleave

package osthread

import (
	"math/bits"

	"libpythread/internal/atomics"
	"libpythread/internal/interleave"
)

// KeyLimit is how many keys the simulated system has.
const KeyLimit = 4

// KeysInUse has a bit for each key that is created. Every execution starts with none.
var KeysInUse atomics.Uint64

// Ident returns the simulated thread's number.
func Ident() uint64 { return interleave.Self() }

// Cores returns every core: a simulated thread may run at any time.
func Cores() uint64 { return ^uint64(0) }

// CreateKey returns the lowest unused key, as libc does, or -1.
func CreateKey() int32 {
	for {
		used := KeysInUse.Load()
		key := bits.TrailingZeros64(^used)
		if key == KeyLimit {
			return -1
		}
		if KeysInUse.CompareAndSwap(used, used|1<<key) {
			return int32(key)
		}
	}
}

// DeleteKey gives a key back, and fails the execution if it was not in use.
func DeleteKey(key int32) {
	for {
		used := KeysInUse.Load()
		if used&(1<<key) == 0 {
			interleave.Failf("key %d is deleted, but is not in use", key)
		}
		if KeysInUse.CompareAndSwap(used, used&^(1<<key)) {
			return
		}
	}
}
