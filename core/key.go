package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/osthread"
	"libpythread/internal/sanitizer"
)

// The states of Key.state, as an int32.
//
//	keyAbsent   not created
//	below 0     the native key ^state has won, and is not yet known to be in Key.native
//	keyCreated  Key.native is valid
//
// Any thread that sees the middle state finishes the creation itself. Nobody waits, so a fork
// or a signal at any moment leaves a key that works.
const (
	keyAbsent uint32 = iota
	keyCreated
)

// Key is a thread-specific storage key, laid out as CPython's Py_tss_t.
type Key struct {
	state  atomics.Uint32
	native atomics.Uint32
}

// Created reports whether the key is ready for use.
func (k *Key) Created() bool { return int32(k.state.Load()) > 0 }

// Create makes the key ready if it is not, and reports whether it is. Racing threads get one key.
func (k *Key) Create() bool {
	if k.state.Load() == keyAbsent {
		sanitizer.HideValue(k)
		native := osthread.CreateKey()
		if native >= 0 && !k.state.CompareAndSwap(keyAbsent, ^uint32(native)) {
			osthread.DeleteKey(native)
		}
	}
	state := k.state.Load()
	if int32(state) < 0 {
		k.native.Store(^state)
		k.state.CompareAndSwap(state, keyCreated)
	}
	return state != keyAbsent
}

// Delete gives the native key back, if there is one. The key can be created again.
func (k *Key) Delete() {
	native := k.native.Load()
	switch state := int32(k.state.Swap(keyAbsent)); {
	case state > 0:
		osthread.DeleteKey(int32(native))
	case state < 0:
		osthread.DeleteKey(^state)
	}
}
