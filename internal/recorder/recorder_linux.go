package recorder

// #cgo CFLAGS: -fno-omit-frame-pointer
// #include "recorder.h"
import "C"

import (
	"sync/atomic"
	"unsafe"

	"libpythread/internal/ccall"
	"libpythread/internal/cpython/caller"
	"libpythread/internal/futex"
	"libpythread/internal/osthread"
	"libpythread/internal/perthread"
	"libpythread/internal/process"
	"libpythread/internal/record"
)

var (
	// mapped is the record's address. A fork keeps the mapping, and an exec makes a new one.
	mapped uintptr
	// image tells this address space from that of any process that an exec made.
	image uint64
	// identity is this process's number above its pid. After a fork it is still the parent's.
	identity uint64
	// parentProcess is the number of the process that this one was forked from, or 0.
	parentProcess uint32
	// mainThread is, after a fork, the one that forked.
	mainThread struct {
		id      record.Thread
		ident   uint64
		process uint32
	}
)

func shared() *record.Record { return ccall.Pointer[record.Record](mapped) }

// Start maps the record that PYTHREAD_RECORD names, and reports whether there is one. A missing
// one is no error, because a program's children can outlive the tool.
func Start() bool {
	path := process.Getenv("PYTHREAD_RECORD\x00")
	if path == "" {
		return false
	}
	if !perthread.Start() {
		process.Complain("libpythread: ignoring PYTHREAD_RECORD, because too many thread-specific keys are in use\n")
		return false
	}
	size := ccall.Pin(new(uintptr))
	mapped = ccall.Call(C.recorder_map, ccall.StringAddress(path), record.Size(1), ccall.Address(size), 0)
	if mapped == 0 {
		return false
	}
	if shared().Magic != record.Magic || *size != record.Size(uintptr(shared().Ring)+1) {
		ccall.Call(C.recorder_unmap, mapped, *size, 0, 0)
		process.Complain("libpythread: ignoring PYTHREAD_RECORD, which is not a record of this version\n")
		return false
	}
	image = uint64(atomic.AddUint32(&shared().Processes, 1))
	caller.Start()
	if wants(record.WantEvents) {
		caller.AllowReadingWithoutGIL()
	}
	return true
}

// Thread is what the library keeps about a thread while it is watched. A fork zeroes it.
type Thread struct {
	id    record.Thread
	actor record.Actor
	gap   bool

	// The object that the thread last tried, and where. scope is for record.Lock.
	object uintptr
	stack  record.Ref
	scope  uintptr
	// unfinished is whether it has neither acquired nor released anything since.
	unfinished bool
	// resuming is whether a wait on a condition has just ended.
	resuming bool
	// wait is the address of its record.Wait, or 0.
	wait uintptr

	// ident is its pthread_t, which the thread that forks has in the child too.
	ident uint64
	// tries counts those from Python.
	tries uint64

	// Waiting is whether it is in a wait of any kind.
	Waiting bool
	// Dice is the state of its random numbers.
	Dice uint64
}

const _ = perthread.Room - unsafe.Sizeof(Thread{}) // compiles only while it fits

// Self returns the calling thread, or nil if memory has run out.
func Self() *Thread { return perthread.Own[Thread](perthread.Recorder) }

// OwnerOf returns the thread that has the given page of package perthread.
func OwnerOf(page uintptr) *Thread { return perthread.In[Thread](page, perthread.Recorder) }

// Enter must precede the thread's other methods.
func (t *Thread) Enter() {
	if t.id == 0 {
		t.introduce()
	}
}

func (t *Thread) introduce() {
	pid := uint32(ccall.Call(C.recorder_process_id, 0, 0, 0, 0))
	parent, first := atomic.LoadUint64(&identity), false
	if uint32(parent) != pid {
		number := atomic.AddUint32(&shared().Processes, 1)
		first = atomic.CompareAndSwapUint64(&identity, parent, uint64(number)<<32|uint64(pid))
	}
	tid := uint32(osthread.NativeID())
	t.actor = record.Actor{Process: uint32(atomic.LoadUint64(&identity) >> 32), PID: pid, TID: tid}
	t.id = uint64(atomic.AddUint32(&shared().Threads, 1))<<32 | uint64(tid)
	t.ident = osthread.Ident()
	if first {
		parentProcess = uint32(parent >> 32)
	}
	if tid == pid {
		mainThread.id, mainThread.ident, mainThread.process = t.id, t.ident, t.actor.Process
	}
	t.enrol()
	if first {
		t.Log(record.ProcessStarted, 0, uintptr(parent>>32), 0, true)
	}
	if wants(record.WantEvents) {
		named := ccall.Pin(&record.Event{Actor: t.actor, Step: record.ThreadNamed})
		ccall.Call(C.recorder_thread_name, ccall.Address(&named.Time), 0, 0, 0)
		shared().Append(named)
	}
}

func wants(part uint32) bool { return shared().Wanted&part != 0 }

// WantsEvents reports whether [Thread.Log] does anything.
func WantsEvents() bool { return wants(record.WantEvents) }

// Log adds an event to the ring. The clock costs as much as the rest, so it is read only for an
// event that is timed, or for a trace.
func (t *Thread) Log(step, kind uint8, object uintptr, stack record.Ref, timed bool) {
	if wants(record.WantEvents) {
		t.append(step, kind, object, stack, timed)
	}
}

func (t *Thread) append(step, kind uint8, object uintptr, stack record.Ref, timed bool) {
	event := record.Event{
		Object: uint64(object), Actor: t.actor, Stack: stack, Step: step, Kind: kind, AfterGap: t.gap,
	}
	if timed || wants(record.WantHoldTimes) {
		event.Time = futex.Now()
	}
	t.gap = !shared().Append(&event)
}
