//go:build linux

package waits

import (
	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/observe"
)

// orderHold returns what an acquire means to the graph of orders, and false if it means nothing.
//
// The graph takes nothing after a dropped event. That may have been a release, or the end of a
// lock whose address is in use again, and either would make up an order that never was.
func (l *Ledger) orderHold(object *lock, kind observe.Kind, at *place.Place) (order.Hold, bool) {
	if l.Orders == nil || l.lossy || isSignal(kind) || object.signal && object.node == nil {
		return order.Hold{}, false
	}
	if at.InInterpreter() && len(at.All) == 0 {
		return order.Hold{}, false // the interpreter's own affair, with no stack to show
	}
	if object.node == nil {
		object.node = &order.Lock{Made: object.made, FirstUse: object.row.firstUse, User: object.maker}
	}
	object.node.Signal = object.node.Signal || object.signal || marksLifeAfterFork(at)
	return order.Hold{Lock: object.node, At: at, Shared: kind == observe.ReadLock}, true
}

// marksLifeAfterFork reports whether threading takes here the lock that a child's thread then holds
// until its end, for others to join it by.
func marksLifeAfterFork(at *place.Place) bool {
	return len(at.All) > 0 && at.All[0].Origin == place.Plumbing && at.All[0].Function == "_reset_internal_locks"
}

// orderWait is for a run that does deadlock, in which the acquire never ends.
func (l *Ledger) orderWait(t *thread, object *lock, kind observe.Kind, at *place.Place) {
	if hold, counts := l.orderHold(object, kind, at); counts {
		l.Orders.Wants(&t.nest, hold)
	}
}

func (l *Ledger) orderAcquire(t *thread, object *lock, kind observe.Kind, at *place.Place) {
	if hold, counts := l.orderHold(object, kind, at); counts {
		if !t.bounded {
			l.Orders.Wants(&t.nest, hold)
		}
		t.nest.Takes(hold)
	}
}
