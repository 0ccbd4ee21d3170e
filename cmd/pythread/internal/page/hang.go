//go:build linux

package page

import (
	"cmp"
	"fmt"
	"slices"

	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/place"
)

// maxCrowds is how many different waits a page shows.
const maxCrowds = 24

// Hang is the explanation of a hang.
type Hang struct {
	Title    string
	Findings []hang.Finding
	Caveats  []string
	Crowds   []*crowd
	// More is the number of threads that are in no crowd.
	More  int
	Graph *graph
}

// crowd is the threads of a process that wait alike. The first stands for them all.
type crowd struct {
	hang.Thread
	tids []int
}

var titles = map[hang.Verdict]string{
	hang.Deadlock: "A deadlock", hang.Stuck: "No thread can go on", hang.Timeout: "The time ran out",
	hang.Dump: "The threads at the time of the dump",
}

// Hang returns nil if no hang was explained.
func (r *Report) Hang() *Hang {
	if r.Hung == nil {
		return nil
	}
	h := &Hang{Title: titles[r.Hung.Verdict], Findings: r.Hung.Findings, Caveats: r.Hung.Caveats}
	for _, process := range r.Hung.Processes {
		alike := map[string]*crowd{}
		for _, thread := range process.Threads {
			key := fmt.Sprint(thread.Wait.Text, thread.Wait.On, thread.Stack)
			if alike[key] == nil {
				thread.Name = cmp.Or(thread.Name, fmt.Sprintf("thread %d", thread.TID))
				if len(r.Hung.Processes) > 1 {
					thread.Name += fmt.Sprintf(" of process %d", process.PID)
				}
				alike[key] = &crowd{Thread: thread}
				h.Crowds = append(h.Crowds, alike[key])
			}
			alike[key].tids = append(alike[key].tids, thread.TID)
		}
	}
	// The cause may lie in the last of many processes.
	slices.SortStableFunc(h.Crowds, func(a, b *crowd) int { return h.rank(a) - h.rank(b) })
	for len(h.Crowds) > maxCrowds {
		last := len(h.Crowds) - 1
		h.More, h.Crowds = h.More+len(h.Crowds[last].tids), h.Crowds[:last]
	}
	h.Graph = draw(h.Crowds)
	return h
}

// rank is the index of the first finding about a crowd, or else comes after them all.
func (h *Hang) rank(c *crowd) int {
	for i, finding := range h.Findings {
		if slices.Contains(finding.Threads, c.TID) {
			return i
		}
	}
	return len(h.Findings)
}

// Who names the crowd.
func (c *crowd) Who() string {
	if len(c.tids) == 1 {
		return c.Name
	}
	return fmt.Sprintf("%s (and %d more)", c.Name, len(c.tids)-1)
}

// Frames returns the crowd's stack, less the frames that only lead up to the user's code.
func (c *crowd) Frames() (frames []place.Frame) {
	stack := c.Stack
	if slices.ContainsFunc(stack, func(each hang.Frame) bool { return each.Yours }) {
		for !stack[len(stack)-1].Yours {
			stack = stack[:len(stack)-1]
		}
	}
	const most = 32
	for _, each := range stack[:min(len(stack), most)] {
		frame := place.Frame{File: each.File, Path: each.Path, Function: each.Function, Line: each.Line, Native: each.Native}
		if !each.Yours {
			frame.Origin = place.Standard
		}
		frames = append(frames, frame)
	}
	return frames
}
