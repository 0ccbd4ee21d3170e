//go:build linux

// Package shared is the tool's end of the record: it makes the memory and drains the ring.
package shared

import (
	"errors"
	"fmt"
	"math/bits"
	"os"
	"regexp"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

const name = "pythread-record"

// Memory is a record. It has no name in any file system, so it goes when its last user does,
// however that ends. The program reaches it through the tool's descriptor in /proc.
type Memory struct {
	*record.Record
	file  *os.File
	bytes []byte
	// stalled is since when the event at the front has been unfinished.
	stalled time.Time
	// warm is the offset up to which the ring's pages exist.
	warm uintptr
}

// Create makes a record whose ring holds at least the given number of events.
func Create(wanted uint32, events uint) (*Memory, error) {
	capacity := uintptr(1) << bits.Len(events-1)
	descriptor, err := unix.MemfdCreate(name, unix.MFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("cannot make the record: %w", err)
	}
	m := &Memory{file: os.NewFile(uintptr(descriptor), "record")}
	size := record.Size(capacity)
	if err = errors.Join(m.file.Chmod(0o600), m.file.Truncate(int64(size))); err == nil {
		m.bytes, err = unix.Mmap(descriptor, 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the record: %w", errors.Join(err, m.file.Close()))
	}
	m.Record = (*record.Record)(unsafe.Pointer(&m.bytes[0]))
	m.Magic, m.Wanted, m.Ring = record.Magic, wanted, uint32(capacity-1)
	m.warm = record.Size(0)
	return m, nil
}

// Path is the value for PYTHREAD_RECORD.
func (m *Memory) Path() string { return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), m.file.Fd()) }

// MappedBy reports whether a thread has this memory. The numbers in the record are only what the
// program says of itself, and in another pid namespace they would name a stranger.
func (m *Memory) MappedBy(actor record.Actor) bool {
	var own unix.Stat_t
	maps, err := os.ReadFile(fmt.Sprintf("/proc/%d/task/%d/maps", actor.PID, actor.TID))
	if err != nil || int(actor.PID) == os.Getpid() || unix.Fstat(int(m.file.Fd()), &own) != nil {
		return false
	}
	return regexp.MustCompile(fmt.Sprintf(` %d +/memfd:%s`, own.Ino, name)).Match(maps)
}

// Thread returns a copy of a thread's entry in the roster, or nil if a newer one has taken its place.
func (m *Memory) Thread(thread record.Thread) *record.ThreadEntry {
	shared := m.RosterEntry(thread)
	entry := *shared
	if thread == 0 || entry.Thread != thread || atomic.LoadUint64(&shared.Thread) != thread {
		return nil
	}
	return &entry
}

// ThreadName returns the name of a thread's threading.Thread, or "". It may not be printable.
func (m *Memory) ThreadName(thread record.Thread) string {
	entry := m.Thread(thread)
	if entry == nil {
		return ""
	}
	return remote.Decode(entry.Name[:min(entry.NameSize, record.MaxName)], int(entry.NameWidth))
}

// Close lets the memory go.
func (m *Memory) Close() {
	_ = unix.Munmap(m.bytes)
	_ = m.file.Close()
}

// patience is how long an unfinished event may hold up the ring. Its writer has then most likely
// been killed.
const patience = time.Second

// Drain visits the events so far, in order. With last, it waits for none that is unfinished.
func (m *Memory) Drain(last bool, visit func(*record.Event)) {
	position, end := m.Taken, atomic.LoadUint64(&m.Begun)
	for ; position < end; position++ {
		if event := m.Written(position); event != nil {
			visit(event)
		} else if !last && !m.outOfPatience() {
			break
		} else {
			atomic.AddUint64(&m.DroppedEvents, 1)
		}
		m.stalled = time.Time{}
		// Writers read this word for every event, so it is stored seldom.
		if position%1024 == 0 {
			atomic.StoreUint64(&m.Taken, position+1)
		}
		if position%128 == 0 && !last && m.hasTimeToSpare(position) {
			makeWay()
		}
	}
	atomic.StoreUint64(&m.Taken, position)
	if !last {
		m.warmAhead()
	}
}

// hasTimeToSpare counts the events that came during the drain too, because on a busy machine each
// call of makeWay can cost a whole time slice.
func (m *Memory) hasTimeToSpare(position uint64) bool {
	return atomic.LoadUint64(&m.Begun)-position < uint64(m.Ring)/16
}

// makeWay lets a thread of the program's run that has woken on the reader's core. Otherwise it would
// wait for the whole drain, often with the GIL.
func makeWay() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }

// warmAhead makes the pages that the program is about to fill, so that it does not pay for them.
func (m *Memory) warmAhead() {
	const lead = 1 << 16
	end := min(record.Size(uintptr(m.Taken)+lead), uintptr(len(m.bytes)))
	for page := uintptr(os.Getpagesize()); m.warm < end; m.warm += page {
		atomic.LoadUint32((*uint32)(unsafe.Pointer(&m.bytes[m.warm])))
	}
}

func (m *Memory) outOfPatience() bool {
	if m.stalled.IsZero() {
		m.stalled = time.Now()
	}
	return time.Since(m.stalled) > patience
}

// Now returns the time on the clock of the events.
func Now() int64 {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // fails only for an unknown clock
	return now.Nano()
}
