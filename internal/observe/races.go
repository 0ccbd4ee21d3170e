package observe

import "libpythread/internal/sanitizer"

// tellSanitizer turns a step into what a race detector needs to know.
//
// The edge to a thread that waits at a condition or a barrier is its core.Waiter and not the
// object. With one edge for all, a thread that is slow to wake would seem to come after whatever
// the others did before their next arrival.
func tellSanitizer(step Step, kind Kind, object uintptr) {
	// Readers publish on an edge of their own, which orders writers but not other readers.
	readersEdge := object + 8

	switch step {
	case Created, Destroyed:
		sanitizer.Forget(object)
		if kind == WriteLock {
			sanitizer.Forget(readersEdge)
		}
	case Trying:
		sanitizer.Hide(object, storage(kind))
	case Releasing:
		sanitizer.Hide(object, storage(kind))
		if kind == ReadLock {
			sanitizer.Publish(readersEdge)
		} else if kind != Condition {
			sanitizer.Publish(object)
		}
	case Acquired:
		if kind != Condition && kind != Barrier {
			sanitizer.Receive(object)
		}
		if kind == WriteLock {
			sanitizer.Receive(readersEdge)
		}
	}
}

// storage is the size that the ABI gives an object. A PyThread_type_lock is the smaller Lock.
func storage(kind Kind) uintptr {
	switch kind {
	case Lock:
		return 24
	case Event:
		return 32
	case Semaphore:
		return 48
	case Barrier:
		return 128
	default:
		return 64
	}
}
