package core

import "time"

// What the tests need in order to wait for a state, and not for a time.

// Gate is the mechanism under a lock or a semaphore.
type Gate = gate

func (l *Lock) Gate() *Gate      { return &l.gate }
func (r *RLock) Gate() *Gate     { return &r.lock.gate }
func (s *Semaphore) Gate() *Gate { return &s.gate }
func (rw *RWLock) Gate() *Gate   { return &rw.gate }

func (g *gate) HasSleeper() bool { return g.state.Load()&sleeperMask != 0 }
func (g *gate) InLine() int      { return int(g.line.count()) }

// Overtake is a release by the holder and an acquire that comes before any woken thread's. It
// reports whether the gate allows that.
func (g *gate) Overtake() bool {
	for {
		state := g.state.Load()
		if reserved(state) {
			return false
		}
		if g.open(state, state, 1) {
			return true
		}
	}
}

// CopyTo makes child what a fork would at this moment.
func (g *gate) CopyTo(child *Gate) {
	g.line.lock()
	defer g.line.unlock()
	child.state.Store(g.state.Load())
	child.line.guard.Store(g.line.guard.Load())
	child.line.length.Store(g.line.length.Load())
	child.line.first = g.line.first
}

func (e *Event) HasSleeper() bool { return e.state.Load()&eventAsleep != 0 }

// MaxReaders is the count at which a read acquire is refused.
const MaxReaders = tooManyReaders / reader

func (rw *RWLock) SetReaders(count uint64) { rw.gate.state.Store(count * reader) }

func Patience() time.Duration { return time.Duration(activePolicy().patience) }

func Generation() uint16 { return generation }
