package interleave

import (
	"fmt"
	"iter"
	"runtime/debug"
)

type threadState uint8

const (
	runnable threadState = iota
	asleep               // on a futex word
	settling             // in [Settle]
	joining              // in [Race]
	finished
)

// Thread is a simulated thread.
type Thread struct {
	coroutine
	number  int // from 1
	name    string
	body    func()
	state   threadState
	history uint64 // a hash of all that the thread has done and seen
	handler func() // of a signal that has yet to arrive

	// clock is the thread's own. Core never compares two threads' times, and with one clock each
	// any deadline can pass at any moment without moving the others.
	clock int64
	call  call
	sleep sleep
	poll  poll

	inBody, mustUnwind bool
}

// coroutine runs one thread of each execution in turn, because making one is slow.
type coroutine struct {
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()
}

// unwinding is the panic that ends a thread early.
type unwinding struct{}

func newThread() *Thread {
	t := &Thread{}
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		debug.SetPanicOnFault(true) // following a pointer out of freed memory is a finding
		t.yield = yield
		for t.runBody(); yield(struct{}{}); {
			t.runBody()
		}
	})
	return t
}

func (e *execution) start(name string, body func()) *Thread {
	index := len(e.threads)
	if index == len(e.search.pool) {
		e.search.pool = append(e.search.pool, newThread())
	}
	t := e.search.pool[index]
	*t = Thread{coroutine: t.coroutine, number: index + 1, name: name, body: body}
	t.absorb(uint64(t.number))
	e.threads = append(e.threads, t)
	return t
}

func (t *Thread) runBody() {
	defer func() {
		t.inBody = false
		if cause := recover(); cause != nil && cause != (unwinding{}) {
			active.fail(fmt.Sprintf("crash in %s: %v", t.name, cause))
		}
	}()
	t.inBody = true
	t.body()
	if t.handler != nil {
		t.runHandler()
	}
	t.state = finished
	t.absorb(uint64(finished))
	active.apply(active.pick(t, Bounds{}))
}

func (t *Thread) suspend() {
	if t.yield(struct{}{}); t.mustUnwind {
		panic(unwinding{})
	}
}

func (t *Thread) unwindIfUnfinished() {
	if t.inBody {
		t.mustUnwind = true
		t.resume()
	}
}

func (t *Thread) absorb(value uint64) { t.history = mix(t.history, value) }

func (t *Thread) runHandler() {
	handler := t.handler
	t.handler = nil
	t.absorb(uint64(handledSignal))
	Logf("enters its signal handler")
	handler()
	Logf("leaves its signal handler")
}

// Self returns a number, never 0, that tells the calling thread from the others.
func Self() uint64 { return uint64(active.current.number) }
