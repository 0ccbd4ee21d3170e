//go:build interleave

package interleavetests

import (
	"math/bits"
	"testing"
	"unsafe"

	"libpythread/core"
	"libpythread/internal/atomics"
	"libpythread/internal/interleave"
	"libpythread/internal/osthread"
)

// nativeKey reads a key as PyThread_tss_get does, by the layout of Py_tss_t.
func nativeKey(k *core.Key) uint32 { return (*[2]atomics.Uint32)(unsafe.Pointer(k))[1].Load() }

func keysInUse() int { return bits.OnesCount64(osthread.KeysInUse.Load()) }

// newKey leaves the system with the given number of keys to spare. Key 0 is always taken, so that
// a native key which was never stored cannot pass for the right one.
func newKey(spare int) (k *core.Key, taken int) {
	for range osthread.KeyLimit - spare {
		osthread.CreateKey()
	}
	return interleave.New[core.Key]("key"), keysInUse()
}

func TestKey(t *testing.T) {
	explore(t, "racing threads get one key", bounds(4, 0), func() {
		k, taken := newKey(3)
		var seen [4]uint32
		create := func(i int) func() {
			return func() {
				expect("create", k.Create(), true)
				expect("created", k.Created(), true)
				seen[i] = nativeKey(k)
			}
		}
		interleave.Start("A", create(0))
		interleave.Start("B", create(1))
		interleave.Start("C", create(2))
		interleave.Race()
		create(3)()
		expect("native keys", seen, [4]uint32{seen[3], seen[3], seen[3], seen[3]})
		expect("count: keys in use", keysInUse(), taken+1)
		k.Delete()
		expect("count: keys in use after the delete", osthread.KeysInUse.Load(), 1<<taken-1)
	})

	explore(t, "a handler creates within a create", bounds(3, 0), func() {
		k, taken := newKey(3)
		create := func() { expect("create", k.Create() && k.Created() && nativeKey(k) != 0, true) }
		interleave.Start("A", create).OnSignal(create)
		interleave.Start("B", create)
		interleave.Race()
		expect("count: keys in use", keysInUse(), taken+1)
	})

	explore(t, "the last key", bounds(4, 0), func() {
		k, _ := newKey(1)
		for _, name := range threadNames[:3] {
			interleave.Start(name, func() {
				if k.Create() {
					expect("native key", nativeKey(k), osthread.KeyLimit-1)
				}
			})
		}
		interleave.Race()
		expect("created", k.Created(), true)
	})

	explore(t, "racing deletes give it back once", bounds(4, 0), func() {
		k, taken := newKey(3)
		k.Create()
		for _, name := range threadNames[:3] {
			interleave.Start(name, k.Delete)
		}
		interleave.Race()
		expect("count: keys in use", keysInUse(), taken)
	})

	for name, deleteFirst := range map[string]bool{"create": false, "delete and create": true} {
		explore(t, "fork within a create/"+name, bounds(3, 0), func() {
			k, _ := newKey(3)
			interleave.Start("A", func() { k.Create() })
			interleave.Start("B", func() { k.Create() })
			interleave.Start("forker", func() {
				if fork(); deleteFirst {
					k.Delete()
				}
				expect("create in the child", k.Create() && k.Created() && nativeKey(k) != 0, true)
				k.Delete()
			})
			interleave.Race()
		})
	}
}
