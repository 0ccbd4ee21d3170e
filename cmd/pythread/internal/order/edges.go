//go:build linux

package order

import "slices"

// edge is the orders in which one lock came first and another second.
type edge struct {
	second   *Lock
	variants []*Order
}

// edges are those from one lock. Most locks have a few, and a map for each would cost more than
// all the rest of the check.
type edges struct {
	list []*edge
	// index is nil while the list is short.
	index map[*Lock]*edge
}

const maxUnindexed = 8

// to returns the edge to a lock, or nil.
func (e *edges) to(second *Lock) *edge {
	if e.index != nil {
		return e.index[second]
	}
	for _, each := range e.list {
		if each.second == second {
			return each
		}
	}
	return nil
}

func (e *edges) ordersTo(second *Lock) []*Order {
	if found := e.to(second); found != nil {
		return found.variants
	}
	return nil
}

func (e *edges) add(added *edge) {
	if e.list = append(e.list, added); e.index != nil {
		e.index[added.second] = added
	} else {
		e.reindex()
	}
}

func (e *edges) dropDestroyed() {
	before := len(e.list)
	if e.list = slices.DeleteFunc(e.list, func(each *edge) bool { return each.second.destroyed != 0 }); len(e.list) < before {
		e.reindex()
	}
}

func (e *edges) reindex() {
	if e.index = nil; len(e.list) > maxUnindexed {
		e.index = make(map[*Lock]*edge, len(e.list))
		for _, each := range e.list {
			e.index[each.second] = each
		}
	}
}
