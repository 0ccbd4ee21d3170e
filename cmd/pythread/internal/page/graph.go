//go:build linux

package page

import (
	"fmt"
	"slices"
)

// The graph has the threads on the left, and level with each what it waits for on the right.
const (
	boxHeight = 64
	rowHeight = 84
	// The left and right edges of the two columns.
	threadLeft, threadRight = 1, 301
	thingLeft, thingRight   = 441, 961
)

type graph struct {
	Width, Height int
	Boxes         []box
	Arrows        []arrow
}

type box struct {
	Class, Name, Detail string
	X, Y, Width, Height int
}

// arrow is an SVG path, and the points of its head.
type arrow struct{ Class, Line, Head string }

func draw(crowds []*crowd) *graph {
	g := &graph{Width: thingRight + 1, Height: len(crowds)*rowHeight - rowHeight + boxHeight + 2}
	middle := func(row int) int { return 1 + row*rowHeight + boxHeight/2 }
	for row, c := range crowds {
		top := middle(row) - boxHeight/2
		thread := box{Class: "thread", Name: c.Who(), X: threadLeft, Y: top, Width: threadRight - threadLeft, Height: boxHeight}
		if at := c.Wait.At; at != nil {
			thread.Detail = "at " + at.String()
		}
		thing := box{Class: "thing", Name: c.Wait.Text, X: thingLeft, Y: top, Width: thingRight - thingLeft, Height: boxHeight}
		if holder := c.Wait.Holder; holder != nil {
			if thing.Detail = holder.Text; holder.At != nil {
				thing.Detail += " at " + holder.At.String()
			}
		}
		g.Boxes = append(g.Boxes, thread, thing)
		g.connect("waits", threadRight, middle(row), thingLeft, middle(row))

		for other, candidate := range crowds {
			if slices.ContainsFunc(c.Wait.On, func(tid int) bool { return slices.Contains(candidate.tids, tid) }) {
				// It keeps clear of the arrows that run along both rows.
				leaves, arrives := boxHeight/4, boxHeight/4
				if other < row {
					leaves = -leaves
				} else if other > row {
					arrives = -arrives
				}
				g.connect("holds", thingLeft, middle(row)+leaves, threadRight, middle(other)+arrives)
			}
		}
	}
	return g
}

// connect adds an arrow that is level at both ends.
func (g *graph) connect(class string, fromX, fromY, toX, toY int) {
	const headLength, headWidth = 10, 5
	base := toX - headLength
	if toX < fromX {
		base = toX + headLength
	}
	between := (fromX + base) / 2
	g.Arrows = append(g.Arrows, arrow{
		Class: class,
		Line:  fmt.Sprintf("M%d %d C%d %d %d %d %d %d", fromX, fromY, between, fromY, between, toY, base, toY),
		Head:  fmt.Sprintf("%d,%d %d,%d %d,%d", toX, toY, base, toY-headWidth, base, toY+headWidth),
	})
}
