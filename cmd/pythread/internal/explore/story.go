//go:build linux

package explore

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/style"
	"libpythread/core/schedule"
)

// turn is a stretch in which one thread ran, with no other in the user's code meanwhile.
type turn struct {
	thread uint32
	// lines are those that it came to, in order.
	lines []Line
	last  Step
	// midLine is whether it had begun the line of its last step.
	midLine bool
	// taken is the switch of the schedule that ended it, if one did.
	taken *Taken
}

// turnsOf leaves out the turns that were spent wholly in the standard library.
func turnsOf(run *Run) (turns []turn) {
	switches := map[int]*Taken{}
	for i := range run.Switches {
		switches[run.Switches[i].Step] = &run.Switches[i]
	}
	previous := map[uint32]Step{}
	for i, step := range run.Steps[:min(run.Failure.Step, len(run.Steps))] {
		before, isUsers := previous[step.Thread], step.Kind == schedule.AtInstruction
		previous[step.Thread] = step
		if n := len(turns); n == 0 || turns[n-1].thread != step.Thread || turns[n-1].taken != nil {
			if !isUsers && switches[i] == nil {
				continue
			}
			turns = append(turns, turn{thread: step.Thread})
			if before.Place != (Place{}) && !before.Returns {
				turns[n].lines = []Line{before.Place.Line} // where it resumes
			}
		}
		t := &turns[len(turns)-1]
		if n := len(t.lines); isUsers && step.Place.Number != 0 && (n == 0 || t.lines[n-1] != step.Place.Line) {
			t.lines = append(t.lines, step.Place.Line)
		}
		t.last, t.midLine, t.taken = step, before.Place.Line == step.Place.Line, switches[i]
	}
	return turns
}

// worthTelling marks the last turn, and each switch with what follows until its thread is back.
func worthTelling(turns []turn) []bool {
	const shortStory, afterSwitch, mostSwitches = 6, 3, 8
	worth, switches := make([]bool, len(turns)), 0
	for i, t := range turns {
		worth[i] = worth[i] || len(turns) <= shortStory || i == len(turns)-1
		if t.taken == nil || switches == mostSwitches {
			continue
		}
		switches++
		worth[i] = true
		for next := i + 1; next < len(turns); next++ {
			isBack := turns[next].thread == t.thread
			worth[next] = worth[next] || isBack || next-i <= afterSwitch
			if isBack {
				break
			}
		}
	}
	for i := max(len(turns)-shortStory, 0); switches == 0 && i < len(turns); i++ {
		worth[i] = true
	}
	return worth
}

// teller writes a story.
type teller struct {
	strings.Builder
	run     *Run
	paint   style.Palette
	sources map[string][]string
}

func (t *teller) printf(format string, args ...any) { fmt.Fprintf(&t.Builder, format, args...) }

// Story tells how a run came to fail.
func Story(run *Run, paint style.Palette) string {
	t := &teller{run: run, paint: paint, sources: map[string][]string{}}
	turns := turnsOf(run)
	told, skipped := 0, 0
	for i, worth := range worthTelling(turns) {
		if !worth {
			skipped++
			continue
		}
		if skipped > 0 && told > 0 {
			t.printf("     %s\n", paint.Faint("… "+counted(skipped, "more turn")+" …"))
		}
		told, skipped = told+1, 0
		t.printf("%3d. ", told)
		t.tellTurn(turns[i], i == len(turns)-1)
	}
	if told > 0 {
		t.printf("\n")
	}
	t.tellFailure()
	return t.String()
}

// Ending tells only how a run failed.
func Ending(run *Run, paint style.Palette) string {
	t := &teller{run: run, paint: paint, sources: map[string][]string{}}
	t.tellFailure()
	return t.String()
}

func (t *teller) tellTurn(turn turn, isLast bool) {
	preempted := turn.taken != nil && turn.last.Kind <= schedule.AtLock
	lines := turn.summary(preempted)
	name := t.paint.Strong(t.run.name(turn.thread))
	switch {
	case len(lines) == 0:
		t.printf("%s runs in the standard library,\n", name)
	case preempted:
		t.printf("%s gets as far as\n", name)
	default:
		t.printf("%s runs\n", name)
	}
	frames := make([]Frame, len(lines))
	for i, line := range lines {
		frames[i] = Frame{Line: line, Path: t.run.Paths[line.File]}
	}
	t.quote(frames)
	if preempted {
		t.printf("     %s\n", t.paint.Bad("and is switched out "+whereSwitched(turn)+"."))
		if turn.taken.NeedsFreeThreading {
			t.printf("     %s\n", t.paint.Warning("Only a free-threaded build can switch there: with the GIL, CPython does not."))
		}
	} else if ending := t.howTurnEnded(turn, isLast); ending != "" {
		t.printf("     %s\n", ending)
	}
}

// summary shows a loop only once. Of a turn that was cut short it keeps the way to the cut, and of
// any other the start and the end.
func (t turn) summary(preempted bool) (shown []Line) {
	const leadUp, start, end = 3, 6, 2
	lines := t.lines
	if preempted {
		first, seen := len(lines), map[Line]bool{}
		for ; first > 0 && (len(seen) < leadUp || seen[lines[first-1]] && len(lines)-first <= leadUp); first-- {
			seen[lines[first-1]] = true
		}
		lines = lines[first:]
	}
	seen := map[Line]bool{}
	for _, line := range lines {
		if !seen[line] {
			shown, seen[line] = append(shown, line), true
		}
	}
	if len(shown) > start+end {
		shown = slices.Delete(shown, start, len(shown)-end)
	}
	stopsInLine := t.last.Kind != schedule.AtEnd && !t.last.Returns
	if len(shown) > 0 && stopsInLine && shown[len(shown)-1] != lines[len(lines)-1] {
		last := lines[len(lines)-1]
		shown = append(slices.DeleteFunc(shown, func(line Line) bool { return line == last }), last)
	}
	return shown
}

func whereSwitched(turn turn) string {
	switch step := turn.last; {
	case step.Kind == schedule.AtLock && (step.Returns || len(turn.lines) == 0):
		return "at a lock in the standard library"
	case step.Kind == schedule.AtLock:
		return fmt.Sprintf("within line %d, at a lock", step.Place.Number)
	case step.Returns:
		return fmt.Sprintf("as %s() returns", printable(step.Place.Function))
	case turn.midLine:
		return fmt.Sprintf("in the middle of line %d", step.Place.Number)
	case slices.Index(turn.lines, step.Place.Line) < len(turn.lines)-1:
		return fmt.Sprintf("as it comes back to line %d", step.Place.Number)
	default:
		return fmt.Sprintf("before it runs line %d", step.Place.Number)
	}
}

func (t *teller) howTurnEnded(turn turn, isLast bool) (ending string) {
	switch {
	case turn.last.Kind == schedule.AtEnd:
		ending = "and ends."
	case turn.last.Kind == schedule.AtWait:
		ending = "and waits."
	case !isLast:
		ending = "until its slice of time is over."
	}
	if turn.taken != nil {
		ending += " " + t.paint.Bad("Of the threads that are ready, "+t.run.name(turn.taken.To)+" goes first.")
	}
	return ending
}

// quote shows source lines under each other, with the indentation that they do not share.
func (t *teller) quote(frames []Frame) {
	labels, texts := make([]string, len(frames)), make([]string, len(frames))
	width, shared := 0, 1<<10
	for i, frame := range frames {
		if !isUsers(frame) || filepath.IsAbs(frame.File) {
			frame.File = filepath.Join(filepath.Base(filepath.Dir(frame.Path)), filepath.Base(frame.Path))
		}
		labels[i], texts[i] = printable(frame.String()), t.source(frame)
		width, shared = max(width, len(labels[i])), min(shared, len(texts[i])-len(strings.TrimLeft(texts[i], " ")))
	}
	for i, label := range labels {
		row := t.paint.Place(label) + strings.Repeat(" ", width-len(label)+2) + texts[i][shared:]
		t.printf("       %s\n", strings.TrimRight(row, " "))
	}
}

func (t *teller) source(frame Frame) string {
	lines, known := t.sources[frame.Path]
	if !known {
		content, _ := os.ReadFile(frame.Path) // without it, the place alone is shown
		lines = strings.Split(string(content), "\n")
		t.sources[frame.Path] = lines
	}
	if frame.Number == 0 || int(frame.Number) > len(lines) {
		return ""
	}
	return printable(strings.ReplaceAll(strings.TrimRight(lines[frame.Number-1], " \t\r"), "\t", "    "))
}

// shortStack returns the user's innermost frames, outermost first.
func shortStack(stack []Frame) []Frame {
	const most = 4
	own := slices.DeleteFunc(slices.Clone(stack), func(frame Frame) bool { return !isUsers(frame) })
	if len(own) == 0 {
		own = slices.Clone(stack[:min(len(stack), 1)])
	}
	own = own[:min(len(own), most)]
	slices.Reverse(own)
	return own
}

func (t *teller) tellFailure() {
	failure, headline := t.run.Failure, ""
	switch failure.Kind {
	case Raised:
		message, _, _ := strings.Cut(failure.Message, "\n")
		exception := strings.TrimSuffix(failure.Detail+": "+message, ": ")
		t.printf("  %s\n", t.paint.Bad(t.run.name(failure.Thread)+" raises "+printable(exception)))
		t.quote(shortStack(failure.Traceback))
		return
	case Exited:
		headline = "The program exits with status " + failure.Detail + "."
	case Signaled:
		headline = "The program is killed by " + failure.Detail + "."
	case Deadlock:
		headline = "The program hangs: every thread waits, and nothing is left to wake one."
	case Endless:
		headline = "The program hangs: its threads go on and on, and it does not end."
	case Slow:
		headline = fmt.Sprintf("The program hangs: it has not ended after %.0f s of real time.", t.run.Took.Seconds())
	}
	t.printf("  %s\n", t.paint.Bad(headline))
	for _, thread := range slices.Sorted(maps.Keys(failure.Stacks)) {
		t.tellStack(thread, failure.Stacks[thread])
	}
}

func (t *teller) tellStack(thread uint32, stack []Frame) {
	if len(stack) == 0 {
		return
	}
	who, verb, inside := t.paint.Strong(t.run.name(thread)), "is", ""
	if t.run.daemons[thread] {
		who += ", a daemon,"
	}
	if t.run.Failure.Kind == Deadlock {
		verb = "waits"
	}
	if own := slices.IndexFunc(stack, isUsers); own > 0 {
		inside = " in " + printable(stack[own-1].Function) + "()"
	} else if own < 0 {
		inside = " in " + printable(stack[0].Function) + "()"
	}
	t.printf("     %s %s%s at\n", who, verb, inside)
	t.quote(shortStack(stack))
}

func printable(text string) string { return place.Printable(text) }

func counted[Number int | uint | uint32](number Number, noun string) string {
	switch {
	case number == 1:
		return "1 " + noun
	case strings.HasSuffix(noun, "ch"):
		return fmt.Sprint(number, " ", noun, "es")
	default:
		return fmt.Sprint(number, " ", noun, "s")
	}
}

// indented returns the last lines of a program's output under a heading, or "" if there are none.
func indented(heading, output string) string {
	const most = 25
	if output = strings.TrimRight(output, "\n"); output == "" {
		return ""
	}
	lines := strings.Split(output, "\n")
	lines = lines[max(len(lines)-most, 0):]
	for i, line := range lines {
		lines[i] = strings.TrimRight("    "+printable(strings.ReplaceAll(line, "\t", "    ")), " ")
	}
	return heading + strings.Join(lines, "\n")
}
