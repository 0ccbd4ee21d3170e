package record

import (
	"sync/atomic"
	"unsafe"
)

// The steps that an event can have besides those of package observe.
const (
	// ProcessStarted has the number of the process that it was forked from, or 0, in Object.
	ProcessStarted uint8 = 100 + iota
	// ThreadNamed has the kernel's name for the thread in the bytes of Time and Object.
	ThreadNamed
	// ThreadRenamed has in Object a [Thread] whose entry in the roster has a new Python name.
	ThreadRenamed
)

// Event is one step of one thread.
type Event struct {
	Time   int64 // monotonic nanoseconds
	Object uint64
	Actor
	Stack      Ref
	Step, Kind uint8
	// AfterGap is whether the thread's previous event was dropped.
	AfterGap bool
	// turn is the low half of 1 more than the event's position, once the rest is written.
	turn uint32
}

func (r *Record) eventAt(position uint64) *Event {
	return (*Event)(unsafe.Add(unsafe.Pointer(r), Size(uintptr(position&uint64(r.Ring)))))
}

// Append adds an event. If the ring is full it counts the event as dropped, and returns false.
func (r *Record) Append(event *Event) bool {
	for {
		position := atomic.LoadUint64(&r.Begun)
		if position > atomic.LoadUint64(&r.Taken)+uint64(r.Ring) {
			atomic.AddUint64(&r.DroppedEvents, 1)
			return false
		}
		if atomic.CompareAndSwapUint64(&r.Begun, position, position+1) {
			slot := r.eventAt(position)
			// If a page's first touch is a read, the kernel maps its neighbours in the same fault.
			atomic.LoadUint32(&slot.turn)
			*slot = *event
			atomic.StoreUint32(&slot.turn, uint32(position+1))
			return true
		}
	}
}

// Written returns the event at a position from Taken up to Begun, or nil if it is unfinished.
func (r *Record) Written(position uint64) *Event {
	slot := r.eventAt(position)
	if atomic.LoadUint32(&slot.turn) != uint32(position+1) {
		return nil
	}
	return slot
}
