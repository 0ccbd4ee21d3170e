//go:build interleave

package interleavetests

import (
	"libpythread/core"
	"libpythread/internal/interleave"
)

// mutex is any primitive that admits one thread at a time. Like the library's entry points, each
// operation tries its quick path first. self need not be the caller's, so that a scenario can
// acquire on behalf of a thread that it has yet to start.
type mutex struct {
	quickAcquire func(self uint64) bool
	slowAcquire  func(self uint64, timeout int64, interruptible bool) core.Status
	quickRelease func(self uint64) bool
	slowRelease  func(self uint64) core.Status
	free         func()
	inside       counter
	// slow is how the library runs when it is watched, and where it has no quick paths.
	slow bool
}

// holder is the ident under which a scenario holds a mutex from the start.
const holder = 99

func allocate[T any](name string, mortal bool) *T {
	if mortal {
		return interleave.NewMortal[T](name)
	}
	return interleave.New[T](name)
}

func lockMutex(l *core.Lock) *mutex {
	return &mutex{
		quickAcquire: func(uint64) bool { return l.QuickAcquire() },
		slowAcquire:  func(_ uint64, timeout int64, intr bool) core.Status { return l.Acquire(timeout, intr) },
		quickRelease: func(uint64) bool { return l.QuickRelease() },
		slowRelease:  func(uint64) core.Status { return l.Release() },
		free:         func() { interleave.Free(l) },
	}
}

func rlockMutex(r *core.RLock) *mutex {
	return &mutex{
		quickAcquire: r.QuickAcquire, slowAcquire: r.Acquire,
		quickRelease: r.QuickRelease, slowRelease: r.Release,
		free: func() { interleave.Free(r) },
	}
}

func writeMutex(rw *core.RWLock) *mutex {
	return &mutex{
		quickAcquire: rw.QuickAcquireWrite, slowAcquire: rw.AcquireWrite,
		quickRelease: rw.QuickReleaseWrite, slowRelease: rw.ReleaseWrite,
		free: func() { interleave.Free(rw) },
	}
}

func semaphoreMutex(s *core.Semaphore) *mutex {
	expectOK("init", s.Init(1, true))
	return &mutex{
		quickAcquire: func(uint64) bool { return s.QuickAcquire() },
		slowAcquire:  func(_ uint64, timeout int64, intr bool) core.Status { return s.Acquire(timeout, intr) },
		quickRelease: func(uint64) bool { return s.QuickRelease() },
		slowRelease:  func(uint64) core.Status { return s.Release(1) },
		free:         func() { interleave.Free(s) },
	}
}

type mutexMaker func(mortal bool) *mutex

func newLock(mortal bool) *mutex  { return lockMutex(allocate[core.Lock]("lock", mortal)) }
func newRLock(mortal bool) *mutex { return rlockMutex(allocate[core.RLock]("rlock", mortal)) }
func newWriteLock(mortal bool) *mutex {
	return writeMutex(allocate[core.RWLock]("rwlock", mortal))
}

func newBinarySemaphore(mortal bool) *mutex {
	return semaphoreMutex(allocate[core.Semaphore]("semaphore", mortal))
}

func (m *mutex) acquire(self uint64, l limit) bool {
	passed := !m.slow && m.quickAcquire(self) ||
		l.passes(func(timeout int64, intr bool) core.Status { return m.slowAcquire(self, timeout, intr) })
	if passed {
		m.enter()
	}
	return passed
}

func (m *mutex) enter() {
	if m.inside.add(1) != 1 {
		interleave.Failf("exclusion: two threads hold the lock")
	}
}

func (m *mutex) leave() {
	interleave.Step()
	m.inside.add(-1)
}

func (m *mutex) release(self uint64) {
	m.leave()
	if m.slow || !m.quickRelease(self) {
		expectOK("release", m.slowRelease(self))
	}
}

// visit acquires and releases, and reports whether it got in.
func (m *mutex) visit(l limit) bool {
	passed := m.acquire(interleave.Self(), l)
	if passed {
		m.release(interleave.Self())
	}
	return passed
}

func (m *mutex) held() *mutex {
	expect("first acquire", m.acquire(holder, try), true)
	return m
}

// expectAtRest fails if a holder, a sleeper's bit or a reservation is left.
func (m *mutex) expectAtRest() {
	expect("quick acquire at the end", m.quickAcquire(holder), true)
	expect("quick release at the end", m.quickRelease(holder), true)
}
