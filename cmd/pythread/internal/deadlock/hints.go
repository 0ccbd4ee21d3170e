//go:build linux

package deadlock

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
)

// What has left no trace in the process is looked for in the source. It goes only into a finding's notes.

// findInSource returns the first line with some text in the file of a place.
func (s *scene) findInSource(where *place.Place, text string) (place.Frame, bool) {
	if where == nil || where.Frames[0].Origin != place.User {
		return place.Frame{}, false
	}
	frame := where.Frames[0]
	frame.Line = 1 + slices.IndexFunc(s.places.Lines(frame), func(line string) bool {
		code, _, _ := strings.Cut(line, "#")
		return strings.Contains(code, text)
	})
	return frame, frame.Line > 0
}

// skipOfTaskDone reads on from a worker's get, for a way round the task_done that follows it.
func (s *scene) skipOfTaskDone(get *place.Place) (skip, done place.Frame, exists bool) {
	frame, previous := get.Frames[0], ""
	for lines := s.places.Lines(frame); frame.Line < len(lines); {
		frame.Line++
		line := s.places.Source(frame)
		switch word, _, _ := strings.Cut(line, " "); {
		case word == "finally:" || word == "def":
			return skip, done, false
		case strings.Contains(line, ".task_done("):
			// One just before a continue belongs to that path.
			if next := min(frame.Line, len(lines)-1); strings.TrimSpace(lines[next]) != "continue" {
				return skip, frame, skip.Line != 0
			}
		case word == "continue" && !strings.Contains(previous, ".task_done("):
			skip = cmp.Or(skip, frame)
		}
		previous = line
	}
	return skip, done, false
}

var callName = regexp.MustCompile(`[\w.]+\(`)

// sameCallBefore looks back from each frame of a stack to the start of its function, for the first
// call on another place's line.
func (s *scene) sameCallBefore(other, stack *place.Place) (place.Frame, bool) {
	name := callName.FindString(s.places.Source(other.Frames[0]))
	for _, frame := range stack.Frames {
		for ; name != "" && frame.Line > 0 && !strings.HasPrefix(s.places.Source(frame), "def "); frame.Line-- {
			if strings.Contains(s.places.Source(frame), name) {
				return frame, true
			}
		}
	}
	return place.Frame{}, false
}
