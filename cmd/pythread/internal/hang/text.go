//go:build linux

package hang

import (
	"fmt"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/style"
)

// How much the text shows. The JSON has everything.
const (
	mostFindings = 4
	mostGroups   = 25
	mostCallers  = 5
	mostNames    = 3
	mostCommand  = 100
)

// Title is how a thread is introduced.
func Title(tid int, name string) string {
	if name == "" {
		return fmt.Sprintf("thread %d", tid)
	}
	return fmt.Sprintf("thread %d (%s)", tid, name)
}

type printer struct {
	strings.Builder
	colours style.Palette
	// spelledOut has the threads that are never folded with one whose wait reads differently.
	spelledOut []int
}

func (p *printer) line(indent int, format string, args ...any) {
	fmt.Fprintf(&p.Builder, "%*s%s\n", indent, "", fmt.Sprintf(format, args...))
}

// Text is the report for a reader: the likely cause, and then the threads, folded where they wait
// alike. It does not repeat the threads of an earlier report, which may be nil.
func (r *Report) Text(colours style.Palette, earlier *Report) string {
	threads := r.threadsText(colours)
	if earlier != nil && earlier.threadsText(colours) == threads {
		threads = "  The threads are as above.\n"
	}
	return r.causesText(colours) + threads
}

func (r *Report) causesText(colours style.Palette) string {
	p, first := &printer{colours: colours}, r.Findings[0]
	p.line(0, "%s %s", colours.Bad(fmt.Sprintf("pythread: %s in process %d:", r.Verdict, first.PID)), colours.Strong(first.Summary))
	for _, note := range first.Notes {
		p.line(2, "%s", note)
	}
	for _, other := range r.Findings[1:min(len(r.Findings), mostFindings)] {
		p.line(2, "Also, %s.", other.Summary)
	}
	return p.String()
}

func (r *Report) threadsText(colours style.Palette) string {
	p := &printer{colours: colours}
	if first := r.Findings[0]; len(first.Threads) <= mostGroups/2 {
		p.spelledOut = first.Threads
	}
	processes := fold(r.Processes, p.keyOfProcess)
	for _, alike := range processes[:min(len(processes), mostGroups)] {
		p.process(alike)
	}
	p.rest(0, len(processes), "processes")
	for _, caveat := range r.Caveats[:min(len(r.Caveats), mostFindings)] {
		p.line(0, "%s", colours.Warning("pythread: "+caveat))
	}
	return p.String()
}

// fold groups items that have the same key, in the order of their first members.
func fold[T any](items []T, key func(T) string) (groups [][]T) {
	indexes := map[string]int{}
	for _, item := range items {
		own := key(item)
		if _, known := indexes[own]; !known {
			indexes[own], groups = len(groups), append(groups, nil)
		}
		groups[indexes[own]] = append(groups[indexes[own]], item)
	}
	return groups
}

func (p *printer) keyOfThread(t Thread) string {
	key := fmt.Sprint(t.Wait.Kind, t.Wait.Timed, t.Wait.MadeAt, t.Wait.At, shownFrames(t.Stack, t.Wait.At))
	if slices.Contains(p.spelledOut, t.TID) {
		key += t.Wait.whole()
	}
	return key
}

func (p *printer) keyOfProcess(process Process) string {
	var key strings.Builder
	for _, t := range process.Threads {
		key.WriteString(p.keyOfThread(t))
	}
	if process.Threads[0].Wait.At == nil {
		key.WriteString(process.Command)
	}
	return key.String()
}

func (w *Wait) whole() string {
	if w.Holder == nil {
		return w.Text
	}
	return w.Text + w.Holder.Text
}

func (p *printer) rest(indent, groups int, noun string) {
	if groups > mostGroups {
		p.line(indent, "... and %d more groups of %s, which --json lists", groups-mostGroups, noun)
	}
}

func (p *printer) process(alike []Process) {
	first := alike[0]
	command := []rune(first.Command)
	if len(command) > mostCommand {
		command = append(command[:mostCommand], []rune("...")...)
	}
	title := fmt.Sprintf("process %d", first.PID)
	if len(alike) > 1 {
		title += fmt.Sprintf(", and %d more like it", len(alike)-1)
	}
	p.line(0, "\n%s %s", p.colours.Strong(title+":"), p.colours.Faint(string(command)))
	groups := fold(first.Threads, p.keyOfThread)
	for _, threads := range groups[:min(len(groups), mostGroups)] {
		p.threads(threads)
	}
	p.rest(2, len(groups), "threads")
}

func (p *printer) threads(alike []Thread) {
	first, subject := alike[0], Title(alike[0].TID, alike[0].Name)
	if len(alike) > 1 {
		subject = fmt.Sprintf("each of %d threads (%s)", len(alike), names(alike))
	}
	w := first.Wait
	verb, what := w.Text, ""
	if rest, waits := strings.CutPrefix(w.Text, "waits "); waits && w.At != nil {
		verb, what = "waits", rest
	}
	if w.Timed && w.Kind != "sleep" {
		verb = strings.Replace(verb, "waits", "waits, with a timeout,", 1)
	}
	p.located(2, p.colours.Strong(subject)+" "+verb, w.At)
	p.frames(shownFrames(first.Stack, w.At))
	if slices.ContainsFunc(alike, func(t Thread) bool { return t.Wait.whole() != w.whole() }) && what != "" {
		what = "the first of them " + what
	}
	if what != "" {
		p.line(4, "%s", what)
	}
	if w.Holder != nil {
		p.located(4, w.Holder.Text, w.Holder.At)
	}
	p.tasks(first.Tasks)
}

func (p *printer) tasks(tasks []Task) {
	groups := fold(tasks, func(task Task) string { return fmt.Sprint(task.At, shownFrames(task.Stack, task.At)) })
	for _, alike := range groups[:min(len(groups), mostGroups)] {
		first, subject := alike[0], "the task "+alike[0].Name
		if len(alike) > 1 {
			subject = fmt.Sprintf("each of %d tasks (%s, ...)", len(alike), first.Name)
		}
		p.located(4, p.colours.Strong(subject)+" awaits", first.At)
		p.frames(shownFrames(first.Stack, first.At))
	}
	p.rest(4, len(groups), "tasks")
}

func names(threads []Thread) string {
	var shown []string
	for _, t := range threads[:min(len(threads), mostNames)] {
		if t.Name == "" {
			t.Name = fmt.Sprint(t.TID)
		}
		shown = append(shown, t.Name)
	}
	if len(threads) > mostNames {
		shown = append(shown, "...")
	}
	return strings.Join(shown, ", ")
}

// located writes a line that ends in a place, and that place's source below it.
func (p *printer) located(indent int, text string, at *Frame) {
	if at == nil {
		p.line(indent, "%s", text)
		return
	}
	p.line(indent, "%s at %s", text, p.colours.Place(at.String()))
	p.source(*at)
}

func (p *printer) source(frame Frame) {
	if frame.Source != "" {
		p.line(8, "%s", p.colours.Faint("| ")+frame.Source)
	}
}

// shown is the part of a stack that is worth a reader's time, besides the place of the wait.
type shown struct {
	// inside has the library's function that was called from there, and the one that it has got to.
	inside  []Frame
	callers []Frame
}

func shownFrames(stack []Frame, place *Frame) (s shown) {
	at := slices.IndexFunc(stack, func(frame Frame) bool { return place != nil && frame == *place })
	if at < 0 {
		return s
	}
	// The wait's own text says all that these would.
	s.inside = slices.DeleteFunc(slices.Clone(stack[:at]), func(frame Frame) bool {
		return frame.File == "threading.py" || strings.HasPrefix(frame.File, "<frozen ")
	})
	if last := len(s.inside) - 1; last > 0 {
		s.inside = []Frame{s.inside[last], s.inside[0]}
	}
	s.callers = slices.DeleteFunc(slices.Clone(stack[at+1:]), func(frame Frame) bool { return !frame.Yours })
	return s
}

func (p *printer) frames(s shown) {
	for _, frame := range s.inside {
		p.line(6, "%s", p.colours.Faint(fmt.Sprintf("inside %s (%s)", frame.Function, frame)))
	}
	for _, frame := range s.callers[:min(len(s.callers), mostCallers)] {
		p.line(6, "called from %s", p.colours.Place(frame.String()))
		p.source(frame)
	}
	if more := len(s.callers) - mostCallers; more > 0 {
		p.line(6, "... and from %d more of your lines", more)
	}
}
