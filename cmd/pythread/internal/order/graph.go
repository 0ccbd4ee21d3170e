//go:build linux

// Package order finds orders of locking that could deadlock, in a run that need not have.
//
// It keeps a graph with an edge from each lock that a thread holds to the lock that the thread
// takes next, and looks for cycles in it, as Linux's lockdep does. Unlike lockdep's, a node is one
// lock and not all those made at one place, because a program cannot tell the tool how its locks nest.
package order

import (
	"fmt"
	"slices"

	"libpythread/cmd/pythread/internal/place"
)

// The limits that keep the graph's memory flat.
const (
	maxHeld     = 64
	maxOrders   = 1 << 17
	maxVariants = 8 // of the orders between two locks
	// sweepAfter is the least number of destroyed locks that are taken out of the graph together.
	sweepAfter = 4096
)

// Lock is one lock, from its creation to its destruction.
type Lock struct {
	// Made is where it was made, or with FirstUse where it was first used.
	Made     *place.Place
	FirstUse bool
	// User is the first thread to make or use it, or nil.
	User *Thread
	// Signal is whether it has been used to wake a thread, so that its holder need not be the one
	// to release it. Such a lock is part of no cycle.
	Signal bool

	// public is whether another thread than User has used it.
	public bool
	// holder is nil for readers.
	holder *Thread
	// after holds the orders in which this lock came first.
	after   edges
	inGraph bool
	// preceding is for a search: the number of suspects that come just before this lock.
	preceding int
	// destroyed is the graph's clock at the lock's end, or 0.
	destroyed uint64
}

func (l *Lock) usedBy(t *Thread) {
	if l.User == nil {
		l.User = t
	}
	l.public = l.public || l.User != t
}

// Hold is a lock, and where and how a thread took it.
type Hold struct {
	Lock *Lock
	At   *place.Place
	// Shared is whether it is the reading side of a reader-writer lock.
	Shared bool
}

func (h Hold) excludes(other Hold) bool { return h.Lock == other.Lock && (!h.Shared || !other.Shared) }

// Thread is a thread and what it holds.
type Thread struct {
	Name fmt.Stringer
	Main bool

	held []Hold
	// beyond counts the holds that found no room in held.
	beyond int
}

// Order is one sighting of a thread that held one lock and was prepared to wait for another.
type Order struct {
	By            *Thread
	First, Second Hold
	// held is all that the thread held, First included.
	held []Hold
	seen uint64
}

// covers reports whether any cycle through other is a cycle through o too.
func (o *Order) covers(other *Order) bool {
	if o.By.Main && !other.By.Main || o.Second.Shared && !other.Second.Shared || o.First.Shared && !other.First.Shared {
		return false
	}
	for _, hold := range o.held {
		if !slices.ContainsFunc(other.held, func(h Hold) bool { return h.Lock == hold.Lock && (hold.Shared || !h.Shared) }) {
			return false
		}
	}
	return true
}

// Graph is the orders seen so far. The zero Graph is empty.
type Graph struct {
	locks             []*Lock
	orders, destroyed int
	clock             uint64
	findings
	// Incomplete is whether a limit has kept an order from being checked.
	Incomplete bool
}

// Wants notes that a thread will wait for a lock for as long as it takes.
func (g *Graph) Wants(t *Thread, wanted Hold) {
	wanted.Lock.usedBy(t)
	if t.beyond > 0 {
		g.Incomplete = true // one of the holds that are not known may make the order safe
		return
	}
	var kept []Hold
	for _, first := range t.held {
		if first.Lock == wanted.Lock || first.Lock.Signal {
			continue
		}
		seen := Order{By: t, First: first, Second: wanted, held: t.held}
		if slices.ContainsFunc(first.Lock.after.ordersTo(wanted.Lock), func(known *Order) bool { return known.covers(&seen) }) {
			continue
		}
		if first.isSetAside(wanted.At) {
			continue
		}
		if kept == nil {
			kept = slices.Clone(t.held)
		}
		g.clock++
		g.add(&Order{t, first, wanted, kept, g.clock})
	}
}

func (g *Graph) add(o *Order) {
	first, second := o.First.Lock, o.Second.Lock
	known := first.after.to(second)
	switch {
	case known != nil && len(known.variants) == maxVariants:
		// A lock for each request, held around the same two locks, makes variants without end. The
		// newest says the most about which locks are still there to keep two threads apart.
		known.variants[maxVariants-1] = o
		return
	case g.orders == maxOrders:
		g.Incomplete = true
		return
	case known == nil:
		first.after.add(&edge{second, []*Order{o}})
	default:
		known.variants = append(known.variants, o)
	}
	g.orders++
	for _, lock := range []*Lock{first, second} {
		if !lock.inGraph {
			lock.inGraph, g.locks = true, append(g.locks, lock)
		}
	}
}

// Takes notes that the thread now holds a lock, by a try or otherwise.
func (t *Thread) Takes(hold Hold) {
	hold.Lock.usedBy(t)
	if !hold.Shared {
		hold.Lock.letGo()
		hold.Lock.holder = t
	}
	if len(t.held) == maxHeld {
		t.beyond++
	} else {
		t.held = append(t.held, hold)
	}
}

// Releases undoes [Thread.Takes]. A lock that another thread took is a signal from then on.
func (t *Thread) Releases(lock *Lock) {
	if lock.holder == nil {
		t.forget(lock)
		return
	}
	lock.Signal = lock.Signal || lock.holder != t
	lock.letGo()
}

func (l *Lock) letGo() {
	if l.holder != nil {
		l.holder.forget(l)
		l.holder = nil
	}
}

func (t *Thread) forget(lock *Lock) {
	if index := slices.IndexFunc(t.held, func(h Hold) bool { return h.Lock == lock }); index >= 0 {
		t.held = slices.Delete(t.held, index, index+1)
	} else if t.beyond > 0 {
		t.beyond--
	}
}

// Destroy notes the end of a lock. The cycles that it has been part of are still found.
func (g *Graph) Destroy(lock *Lock) {
	lock.letGo()
	g.clock++
	lock.destroyed = g.clock
	if !lock.inGraph {
		return
	}
	// A sweep reads the whole graph, so a larger one waits for more.
	if g.destroyed++; g.destroyed >= max(sweepAfter, len(g.locks)/2) {
		g.search(func(o *Order) bool { return o.First.Lock.destroyed != 0 })
		g.sweep()
	}
}

func (g *Graph) sweep() {
	g.orders, g.destroyed = 0, 0
	g.locks = slices.DeleteFunc(g.locks, func(lock *Lock) bool {
		if lock.destroyed != 0 {
			lock.after = edges{}
			return true
		}
		lock.after.dropDestroyed()
		for _, each := range lock.after.list {
			g.orders += len(each.variants)
		}
		return false
	})
}
