package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/osthread"
	"libpythread/internal/sanitizer"
)

// minStackSize is CPython's floor.
const minStackSize = 32 << 10

var stackSize atomics.Uint64

// StackSize returns the stack size of new threads; 0 is the platform's default.
func StackSize() uintptr { return uintptr(stackSize.Load()) }

// SetStackSize sets it, and reports whether the size is allowed.
func SetStackSize(size uintptr) bool {
	if size != 0 && (size < minStackSize || !osthread.StackSizeAllowed(size)) {
		return false
	}
	sanitizer.HideValue(&stackSize)
	stackSize.Store(uint64(size))
	return true
}

// StartJoinable runs the C function routine(argument) on a new thread.
func StartJoinable(routine, argument uintptr) (osthread.Thread, bool) {
	if routine == 0 {
		return osthread.Thread{}, false
	}
	return osthread.Start(routine, argument, StackSize())
}

// StartDetached is StartJoinable for a thread that cleans up after itself.
func StartDetached(routine, argument uintptr) (ident uint64, started bool) {
	thread, started := StartJoinable(routine, argument)
	if started {
		osthread.Detach(thread.Handle)
	}
	return thread.Ident, started
}

// NameThread names the calling thread with the C string at text. A name that is too long for
// the platform is cut between two UTF-8 characters.
func NameThread(text uintptr) Status {
	if text == 0 {
		return ErrNull
	}
	length := uintptr(len(ccall.String(text)))
	if length > osthread.MaxNameBytes {
		const continuationMask, continuation = 0xc0, 0x80
		length = osthread.MaxNameBytes
		for length > 0 && *ccall.Pointer[byte](text + length)&continuationMask == continuation {
			length--
		}
	}
	if !osthread.SetName(text, length) {
		return ErrSystem
	}
	return OK
}
