// Package callgraph checks that a linked library of the direct build never needs the Go runtime.
//
// It reads the machine code, so it sees what the compiler and cgo put in as well as what the
// source says. A function reaches another by calling it, jumping to it or taking its address;
// the last is how a C wrapper reaches Go, and how Go reaches C.
package callgraph

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Check returns an error that lists each broken rule with a call chain that leads to it.
func Check(library string) error {
	image, err := load(library)
	if err != nil {
		return fmt.Errorf("the call-graph check cannot read the library: %w", err)
	}
	w := &walk{image: image, reached: map[*symbol]*node{}}
	w.checkConstructors()
	w.from(image.exports)
	// In case C gets to one in a way that the walk cannot follow.
	w.from(image.named(func(name string) bool { return strings.HasPrefix(name, exportPrefix) }))
	w.checkInitialisers()
	w.checkStack()
	return w.report()
}

// node is a reached function.
type node struct {
	*symbol
	body
	// caller is the previous link of a shortest chain from a root.
	caller *node
	// callees are the Go functions that this one calls.
	callees []*node
}

func (n *node) chain() []string {
	if n == nil {
		return nil
	}
	return append(n.caller.chain(), n.name)
}

type walk struct {
	image   *image
	reached map[*symbol]*node
	// order holds the reached functions, breadth first. Those from scanned on await their scan.
	order   []*node
	scanned int
	faults  []string
}

func (w *walk) fail(chain []string, format string, args ...any) {
	fault := fmt.Sprintf(format, args...) + ":\n      " + strings.Join(chain, "\n   -> ")
	if !slices.Contains(w.faults, fault) {
		w.faults = append(w.faults, fault)
	}
}

func (w *walk) report() error {
	if len(w.faults) == 0 {
		return nil
	}
	const most = 20
	shown := w.faults[:min(len(w.faults), most)]
	text := "the library breaks the rules of the direct build (see docs/design.md).\n\n" +
		strings.Join(shown, "\n\n")
	if more := len(w.faults) - len(shown); more > 0 {
		text += fmt.Sprintf("\n\nand %d more", more)
	}
	return errors.New(text)
}

// from checks all that the roots reach.
func (w *walk) from(roots []*symbol) {
	for _, root := range roots {
		w.reach(nil, root)
	}
	for ; w.scanned < len(w.order); w.scanned++ {
		w.scan(w.order[w.scanned])
	}
}

// reach returns the function's node, or nil if the walk stops there.
func (w *walk) reach(caller *node, function *symbol) *node {
	if function.isGo {
		if neverCalled(function.name) {
			return nil
		}
		if reason := whyForbidden(function.name); reason != "" {
			w.fail(append(caller.chain(), function.name), "%s", reason)
			return nil
		}
	}
	if w.reached[function] == nil {
		w.reached[function] = &node{symbol: function, caller: caller}
		w.order = append(w.order, w.reached[function])
	}
	return w.reached[function]
}

func (w *walk) scan(n *node) {
	var err error
	if n.body, err = w.image.decode(n.symbol); err != nil {
		w.fail(n.chain(), "%v", err)
		return
	}
	for _, target := range n.branches {
		if function := w.image.functionAt(target); function != nil {
			if callee := w.reach(n, function); callee != nil && callee.isGo && callee.address == target {
				n.callees = append(n.callees, callee)
			}
		}
	}
	hasJumpTable := false
	for _, address := range n.references {
		for _, target := range w.image.codeBehind(address) {
			if target != n.address && n.contains(target) {
				hasJumpTable = true
			} else {
				w.reach(n, w.image.functionAt(target))
			}
		}
	}
	if n.isGo {
		w.checkGo(n, hasJumpTable)
	}
	if n.isQuick() {
		w.checkQuick(n)
	}
}
