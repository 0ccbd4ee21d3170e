//go:build linux

package deadlock

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/record"
)

func (s *scene) describe(verdict hang.Verdict, findings []*finding) *hang.Report {
	report := &hang.Report{Format: hang.Format, Verdict: verdict, Caveats: s.caveats}
	if s.memory == nil || s.memory.Wanted&record.WantTables == 0 {
		report.Caveats = append(report.Caveats,
			"who holds a lock, and where things were made, is known only for a program run with --deadlock or --timeout")
	}
	// The threads of the findings come first, and so do their processes.
	order := map[*thread]int{}
	for _, f := range findings {
		described := hang.Finding{Kind: f.kind, Summary: f.summary, Notes: f.notes, Proven: f.proven, PID: f.threads[0].process.pid}
		for _, t := range f.threads {
			if !slices.Contains(described.Threads, t.TID) {
				described.Threads = append(described.Threads, t.TID)
			}
			order[t] = cmp.Or(order[t], len(order)+1)
		}
		report.Findings = append(report.Findings, described)
	}
	byOrder := func(a, b *thread) int {
		return cmp.Compare(cmp.Or(order[a], math.MaxInt), cmp.Or(order[b], math.MaxInt))
	}
	processes := slices.SortedStableFunc(slices.Values(s.processes), func(a, b *process) int {
		return byOrder(slices.MinFunc(a.threads, byOrder), slices.MinFunc(b.threads, byOrder))
	})
	for _, p := range processes {
		described := hang.Process{PID: p.pid, Parent: p.parent, Command: place.Printable(strings.Join(procfs.Command(p.main().TID), " "))}
		for _, t := range slices.SortedStableFunc(slices.Values(p.threads), byOrder) {
			described.Threads = append(described.Threads, t.describe())
		}
		report.Processes = append(report.Processes, described)
	}
	return report
}

func (t *thread) describe() hang.Thread {
	w, s := &t.wait, t.process.scene
	described := hang.Thread{TID: t.TID, Name: t.name, Daemon: t.isDaemon(), Stack: s.describeStack(t.at), Wait: hang.Wait{
		Kind: w.kind, Text: strings.TrimSpace(w.verb + " " + w.what), Timed: w.ender == clock,
		At: s.describePlace(t.at), MadeAt: s.describePlace(w.madeAt), Holder: t.describeHolder(),
	}}
	if t.recorded != nil {
		described.Wait.Seconds = math.Round(float64(shared.Now()-t.recorded.Since)/1e7) / 100
	}
	for _, awaited := range w.on {
		described.Wait.On = append(described.Wait.On, awaited.TID)
	}
	for _, task := range w.tasks {
		where := s.places.FromFrames(task.Stack)
		described.Tasks = append(described.Tasks, hang.Task{Name: place.Printable(task.Name), At: s.describePlace(where), Stack: s.describeStack(where)})
	}
	return described
}

func (t *thread) describeHolder() *hang.Holder {
	l := cmp.Or(t.wait.lock, t.lastUser())
	if l == nil || l.Holder == 0 {
		return nil
	}
	holder := &hang.Holder{TID: int(uint32(l.Holder)), Name: l.holderName, At: t.process.describePlace(l.takenAt)}
	who := hang.Title(holder.TID, holder.Name)
	switch {
	case l.State == record.Free:
		holder.State, holder.Text = "last", fmt.Sprintf("which %s used last", who)
	case l.State == record.HeldAtFork:
		holder.State, holder.Text = "forked", fmt.Sprintf("which, before the fork, %s of the parent took", who)
	case l.holder == nil:
		holder.State, holder.Text = "ended", fmt.Sprintf("which %s, now ended, took", who)
	default:
		holder.State, holder.Text = "holds", fmt.Sprintf("which %s took", who)
	}
	return holder
}

func (s *scene) describeStack(where *place.Place) []hang.Frame {
	stack := []hang.Frame{}
	for _, frame := range where.All {
		if frame.Origin != place.Invented {
			stack = append(stack, s.describeFrame(frame))
		}
	}
	return stack
}

func (s *scene) describePlace(where *place.Place) *hang.Frame {
	if where == nil || !where.Known() {
		return nil
	}
	described := s.describeFrame(where.Frames[0])
	return &described
}

func (s *scene) describeFrame(frame place.Frame) hang.Frame {
	return hang.Frame{
		File: frame.File, Path: place.Printable(frame.Path), Line: frame.Line, Function: frame.Function,
		Source: s.places.Source(frame), Yours: frame.Origin == place.User, Native: frame.Native,
	}
}
