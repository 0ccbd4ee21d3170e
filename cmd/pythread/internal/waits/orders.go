//go:build linux

package waits

import (
	"libpythread/cmd/pythread/internal/order"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

// orderHold returns what an event means to the graph of orders, and false if it means nothing.
//
// The graph takes nothing after a dropped event. That may have been a release, or the end of a
// lock whose address is in use again, and either would make up an order that never was.
func (l *Ledger) orderHold(object *lock, e *record.Event) (order.Hold, bool) {
	kind := observe.Kind(e.Kind)
	if l.Orders == nil || l.lossy || isSignal(kind) || object.signal && object.node == nil {
		return order.Hold{}, false
	}
	if object.node == nil {
		object.node = &order.Lock{Made: object.made, FirstUse: object.row.firstUse, User: object.maker}
	}
	object.node.Signal = object.node.Signal || object.signal
	return order.Hold{Lock: object.node, At: l.places.Find(e.Stack), Shared: kind == observe.ReadLock}, true
}

// orderWait is for a run that does deadlock, in which the acquire never ends.
func (l *Ledger) orderWait(t *thread, object *lock, e *record.Event) {
	if hold, counts := l.orderHold(object, e); counts && observe.Step(e.Step) == observe.Waiting {
		l.Orders.Wants(&t.nest, hold)
	}
}

func (l *Ledger) orderAcquire(t *thread, object *lock, e *record.Event) {
	if hold, counts := l.orderHold(object, e); counts {
		if !t.bounded {
			l.Orders.Wants(&t.nest, hold)
		}
		t.nest.Takes(hold)
	}
}
