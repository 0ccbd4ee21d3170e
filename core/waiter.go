package core

import (
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
	"libpythread/internal/futex"
	"libpythread/internal/sanitizer"
)

// The states of Waiter.state. Only the waiter moves it from awake to asleep, and only the one
// thread that has claimed or promoted the waiter moves it back, or to a verdict.
//
//	awake    no verdict yet; the waiter will look again before it sleeps on this word
//	asleep   no verdict yet; the waiter may be sleeping on this word
//	granted  notified, let through the barrier, or now the head of a gate's line
//	refused  the barrier broke
const (
	awake uint32 = iota
	asleep
	granted
	refused
)

// Waiter is a thread's place in a line. It lives in that thread's frame, so nobody may touch
// it after giving the verdict.
type Waiter struct {
	state atomics.Uint32
	// distant is whether others must be notified first, so that polling is unlikely to pay.
	distant bool
	// The rest belongs to the line's guard, and after a claim to the claimer.
	queued     bool
	generation uint16
	position   uint64
	next, prev uintptr
}

func waiterAt(address uintptr) *Waiter { return ccall.Pointer[Waiter](address) }

// Position returns the waiter's index among the parties that passed a barrier with it.
func (w *Waiter) Position() uint64 { return w.position }

// decide gives the verdict. It returns the address to wake, or 0 if the waiter is awake.
func (w *Waiter) decide(verdict uint32) uintptr {
	address := ccall.Address(&w.state)
	if w.state.Swap(verdict) != asleep {
		return 0
	}
	return address
}

func wakeWaiter(address uintptr) {
	if address != 0 {
		futex.Wake(address, 1)
	}
}

// verdict returns OK or Broken once there is a verdict, and Pending before.
func (w *Waiter) verdict() Status {
	switch w.state.Load() {
	case granted:
		return OK
	case refused:
		return Broken
	default:
		return Pending
	}
}

// await polls, then sleeps, until there is a verdict or the limit ends the wait.
func (w *Waiter) await(l limit) Status {
	if w.distant || w.verdict() != Pending {
		return w.sleep(l)
	}
	if spin, worthwhile := startSpin(l); worthwhile {
		for w.verdict() == Pending {
			if !spin.pause(1) {
				return w.sleep(l)
			}
		}
		spin.succeeded()
	}
	return w.sleep(l)
}

// sleep is await without the polling. The waiter stays in its line whatever the result.
func (w *Waiter) sleep(l limit) Status {
	for {
		if verdict := w.verdict(); verdict != Pending {
			return verdict
		}
		w.state.CompareAndSwap(awake, asleep)
		if status, _ := l.sleep(ccall.Address(&w.state), asleep); status != OK {
			return status
		}
	}
}

// awaitFor is await for a caller's timeout. With 0 it only looks.
func (w *Waiter) awaitFor(timeout int64, interruptible bool) Status {
	status := TimedOut
	if timeout != 0 {
		status = w.await(limitAfter(timeout, interruptible))
	} else if verdict := w.verdict(); verdict != Pending {
		status = verdict
	}
	sanitizer.Receive(ccall.Address(w))
	return status
}

// cohort is a chain of waiters that were claimed from a line together, by its first's address.
// None of them can return before it has a verdict.
type cohort uintptr

// moveSleepers makes those who are asleep sleep on another futex word, whose wake the caller must
// then see to. It comes before dismiss, while none can leave and reuse the memory of its own word.
// A waiter that is not yet in the kernel, or wakes early, marks itself asleep again, and so gets
// its own wake from dismiss.
func (c cohort) moveSleepers(to uintptr) (moved bool) {
	for address := uintptr(c); address != 0; address = waiterAt(address).next {
		if w := waiterAt(address); w.state.CompareAndSwap(asleep, awake) {
			futex.Move(ccall.Address(&w.state), to)
			moved = true
		}
	}
	return moved
}

// dismiss gives each its verdict, in order. It touches nothing but the waiters, so the first
// to return may free the object that they waited on.
func (c cohort) dismiss(verdict uint32) {
	for address := uintptr(c); address != 0; {
		w := waiterAt(address)
		sanitizer.Publish(address)
		address = w.next
		wakeWaiter(w.decide(verdict))
	}
}
