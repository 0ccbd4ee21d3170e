//go:build linux

package order

import (
	"cmp"
	"slices"
)

const (
	maxCycles = 100
	// maxSteps bounds one search of the graph, which could else keep the tool from the record.
	maxSteps = 20_000_000
)

// Cycle is some orders, each of which takes second the lock that the next takes first.
type Cycle struct {
	Orders []*Order
	// OneThread is whether one thread would have to be in two of them at once, since no other could
	// take its place: it is the main thread, or has one of the locks to itself.
	OneThread bool
}

// findings are the cycles so far.
type findings struct {
	cycles []Cycle
	// told has the orders in them by their lines, which many pairs of locks can share.
	told  map[lines]bool
	steps int
}

type lines struct {
	firstMade, firstAt, secondMade, secondAt string
	oneThread                                bool
}

func (o *Order) lines(oneThread bool) lines {
	return lines{o.First.Lock.Made.String(), o.First.At.String(), o.Second.Lock.Made.String(), o.Second.At.String(), oneThread}
}

// Cycles returns the cycles of the whole run: those that can deadlock first, and then by length.
func (g *Graph) Cycles() []Cycle {
	g.search(func(*Order) bool { return true })
	// A lock can turn out to be a signal after its cycle was found.
	cycles := slices.DeleteFunc(slices.Clone(g.cycles), func(c Cycle) bool {
		return slices.ContainsFunc(c.Orders, func(o *Order) bool { return o.First.Lock.Signal })
	})
	rank := map[bool]int{false: 0, true: 1}
	slices.SortStableFunc(cycles, func(a, b Cycle) int {
		return cmp.Or(rank[a.OneThread]-rank[b.OneThread], len(a.Orders)-len(b.Orders))
	})
	return cycles
}

// search finds a shortest cycle through each of the chosen orders, unless its lines are told already.
func (g *Graph) search(chosen func(*Order) bool) {
	g.findSuspects()
	var starts []*Order
	for _, lock := range g.locks {
		for _, each := range lock.after.list {
			if lock.isSuspect() && each.second.isSuspect() {
				starts = append(starts, each.variants...)
			}
		}
	}
	starts = slices.DeleteFunc(starts, func(o *Order) bool { return !chosen(o) })
	slices.SortFunc(starts, func(a, b *Order) int { return cmp.Compare(a.seen, b.seen) })
	if g.steps = 0; g.told == nil {
		g.told = map[lines]bool{}
	}
	for _, oneThread := range []bool{false, true} {
		for _, start := range starts {
			if g.steps > maxSteps || len(g.cycles) == maxCycles {
				g.Incomplete = true
				return
			}
			if g.told[start.lines(false)] || g.told[start.lines(oneThread)] {
				continue
			}
			if orders := g.shortestCycle(start, oneThread); orders != nil {
				g.keep(orders)
			}
		}
	}
}

func (f *findings) keep(orders []*Order) {
	oneThread := false
	for i, o := range orders {
		oneThread = oneThread || slices.ContainsFunc(orders[:i], o.needsThreadOf)
	}
	f.cycles = append(f.cycles, Cycle{orders, oneThread})
	for _, o := range orders {
		f.told[o.lines(oneThread)] = true
	}
}

// needsThreadOf reports whether only one and the same thread can be in both orders. A worker that
// ran both does not count, because the next time two workers may share them.
func (o *Order) needsThreadOf(other *Order) bool {
	return o.By == other.By && (o.By.Main || o.isPrivate() && other.isPrivate())
}

func (o *Order) isPrivate() bool { return !o.First.Lock.public || !o.Second.Lock.public }

// findSuspects marks the locks that a cycle leads to. They are what remains when every lock that
// no other precedes is taken away, again and again. Most programs leave none.
func (g *Graph) findSuspects() {
	for _, lock := range g.locks {
		lock.preceding = 0
	}
	for _, lock := range g.locks {
		for _, each := range lock.after.list {
			each.second.preceding++
		}
	}
	free := slices.DeleteFunc(slices.Clone(g.locks), (*Lock).isSuspect)
	for ; len(free) > 0; free = free[1:] {
		for _, each := range free[0].after.list {
			if each.second.preceding--; each.second.preceding == 0 && !each.second.Signal {
				free = append(free, each.second)
			}
		}
	}
}

func (l *Lock) isSuspect() bool { return l.preceding > 0 && !l.Signal }

// path is some orders that follow each other, from the last back to the first.
type path struct {
	*Order
	before *path
}

// shortestCycle searches breadth first. With oneThread, a thread may be in several orders at once.
func (f *findings) shortestCycle(start *Order, oneThread bool) []*Order {
	reached := map[*Lock]bool{start.First.Lock: true, start.Second.Lock: true}
	for queue := []*path{{start, nil}}; len(queue) > 0; queue = queue[1:] {
		here := queue[0]
		for _, last := range here.Second.Lock.after.ordersTo(start.First.Lock) {
			if last.Second.excludes(start.First) && f.canFollow(here, last, oneThread) {
				return (&path{last, here}).orders()
			}
		}
		for _, each := range here.Second.Lock.after.list {
			if f.steps++; reached[each.second] || !each.second.isSuspect() {
				continue
			}
			for _, next := range each.variants {
				if f.canFollow(here, next, oneThread) {
					reached[each.second], queue = true, append(queue, &path{next, here})
				}
			}
		}
	}
	return nil
}

// canFollow reports whether a thread could be in next while others are in each order of the path.
func (f *findings) canFollow(p *path, next *Order, oneThread bool) bool {
	if !p.Second.excludes(next.First) {
		return false
	}
	for ; p != nil; p = p.before {
		f.steps++
		if !oneThread && p.needsThreadOf(next) || p.outlivedBy(next) || next.outlivedBy(p.Order) {
			return false
		}
		for _, hold := range p.held {
			if slices.ContainsFunc(next.held, hold.excludes) {
				return false
			}
		}
	}
	return true
}

// outlivedBy reports whether one of o's locks was gone before the other order was first seen.
func (o *Order) outlivedBy(other *Order) bool {
	gone := func(lock *Lock) bool { return lock.destroyed != 0 && lock.destroyed < other.seen }
	return gone(o.First.Lock) || gone(o.Second.Lock)
}

func (p *path) orders() (orders []*Order) {
	for ; p != nil; p = p.before {
		orders = append(orders, p.Order)
	}
	slices.Reverse(orders)
	return orders
}
