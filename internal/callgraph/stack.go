package callgraph

import "slices"

// stackBudget bounds the Go frames of one call, in bytes. No stack check ever fires, and the
// caller may have only 32 KiB, which a signal handler and libc share.
const stackBudget = 2048

// descent is the chain of calls from a function that takes the most stack.
type descent struct {
	bytes uint64
	chain []string
}

func (w *walk) checkStack() {
	known := map[*node]descent{}
	var worst descent
	for _, n := range w.order {
		if !n.isGo {
			continue
		}
		if d := w.deepest(n, nil, known); d.bytes > worst.bytes {
			worst = descent{d.bytes, append(n.caller.chain(), d.chain...)}
		}
	}
	if worst.bytes > stackBudget {
		w.fail(worst.chain, "%d bytes of Go frames, where the budget is %d", worst.bytes, stackBudget)
	}
}

func (w *walk) deepest(n *node, callers []*node, known map[*node]descent) descent {
	if d, found := known[n]; found {
		return d
	}
	if slices.Contains(callers, n) {
		w.fail(append(callers[len(callers)-1].chain(), n.name), "recursion, whose stack has no bound")
		return descent{}
	}
	var below descent
	for _, callee := range n.callees {
		if d := w.deepest(callee, append(callers, n), known); d.bytes > below.bytes {
			below = d
		}
	}
	known[n] = descent{n.frame + below.bytes, append([]string{n.name}, below.chain...)}
	return known[n]
}
