//go:build linux

package explore

import (
	"fmt"
	"strings"

	"libpythread/cmd/pythread/internal/style"
)

// Status is one line of progress.
func (r *Result) Status() string {
	if r.Shrinking {
		return fmt.Sprintf("run %d failed; shrinking it, now at %s", r.Runs, counted(len(r.Failed.Switches), "switch"))
	}
	return fmt.Sprintf("%s in %.0f s, %.0f a second", counted(r.Runs, "run"), r.Took.Seconds(), float64(r.Runs)/r.Took.Seconds())
}

// Report says what the search found, from its first sentence to the program's own last words.
func (r *Result) Report(paint style.Palette) string {
	runs := fmt.Sprintf("%s (%.1f s)", counted(r.Runs, "run"), r.Took.Seconds())
	var headline, body string
	switch r.Verdict {
	case NoFailure:
		return paint.Good("no failure in "+runs+".") + "\n" + r.coverage()
	case NoChoice:
		return paint.Good("no failure in "+runs+".") + "\nThe program started no thread, so there was no schedule to choose."
	case NeverEnded:
		headline = fmt.Sprintf("the first run did not end within %.0f s, so nothing was explored.", r.Limit.Seconds())
		body = "If the program needs longer, raise --timeout or --time. It must end by itself to be explored.\n" +
			strings.SplitN(Ending(r.Failed, paint), "\n", 2)[1]
	case SimplyFailing:
		headline = "the program is simply failing: it failed under every schedule tried, in " + runs + "."
		if r.PassedOnce {
			body = "It passed only the very first time, so it may leave something behind that spoils the next run.\n"
		}
		body += "\n" + Ending(r.Failed, paint)
	case Unrepeatable:
		headline = "found a failure after " + runs + ", but its schedule does not bring it back."
		body = "It depends on something else too, such as input, randomness or another process.\n\n" + Story(r.Failed, paint)
	case Found:
		headline = "found a failure after " + runs + ". " + r.size()
		body = "\n" + Story(r.Failed, paint)
	}
	return strings.TrimSuffix(paint.Strong(headline)+"\n"+body+indented("\n  Its output ends with:\n", r.Failed.Output), "\n")
}

func (r *Result) size() string {
	switch now := len(r.Failed.Switches); {
	case now == 0:
		return "It needs no forced switch:"
	case now < r.FirstSwitches:
		return fmt.Sprintf("It takes %s, down from %d:", counted(now, "switch"), r.FirstSwitches)
	default:
		return "It takes " + counted(now, "switch") + ":"
	}
}

func (r *Result) coverage() string {
	files := map[string]bool{}
	for line := range r.lines {
		files[line.File] = true
	}
	text := fmt.Sprintf("They covered %s of up to %s, with switches possible on %s in %s.\n",
		counted(len(r.schedules), "distinct schedule"), counted(r.Threads, "thread"),
		counted(len(r.lines), "line"), counted(len(files), "file"))
	if r.Strayed > 0 {
		text += fmt.Sprintf("In %s, a thread waited for a process or in native code, outside the scheduler's control.\n",
			counted(r.Strayed, "run"))
	}
	return text + "Other schedules remain untried, so there may still be a race."
}

// Report says whether the failure came back, and where the run diverged if it did.
func (r *Replayed) Report(paint style.Palette) string {
	divergence, notes := printable(r.Divergence()), r.Changes()
	var headline, body string
	switch {
	case r.FailedAlike():
		headline, body = "the same failure came back.", "\n"+Story(r.Run, paint)
		if divergence != "" {
			notes = append(notes, "On the way, the run diverged: "+divergence+".")
		}
	case divergence != "":
		headline = "the run diverged: " + divergence + "."
		if len(notes) == 0 {
			notes = []string{"No source that ran has changed, so look to input, the environment, randomness or the clock."}
		}
	default:
		headline = "the run followed the schedule, and diverged only in its outcome. " + r.saved.Symptom.recall()
	}
	if r.Failure == nil {
		body = "This time the program passed. That does not show that the race is gone: pythread explore can look for it.\n"
	} else if !r.FailedAlike() {
		body = "This time it failed in another way:\n\n" + Ending(r.Run, paint)
	}
	lines := append([]string{paint.Strong(headline)}, notes...)
	return strings.Join(lines, "\n") + "\n" + strings.TrimSuffix(body, "\n")
}

func (s Symptom) recall() string {
	switch {
	case s.Kind == Raised && s.Where != Line{}:
		return printable(fmt.Sprintf("The saved run raised %s at %s.", s.Detail, s.Where))
	case s.Detail != "":
		return printable(fmt.Sprintf("The saved run ended with the %s %s.", s.Kind, s.Detail))
	default:
		return "The saved run hung."
	}
}
