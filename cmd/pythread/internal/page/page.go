//go:build linux

// Package page writes the report of a run as one HTML file that needs no other.
package page

import (
	"bufio"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"libpythread/cmd/pythread/internal/hang"
	"libpythread/cmd/pythread/internal/order"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/timeline"
	"libpythread/cmd/pythread/internal/waits"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	styleSheet string
	//go:embed timeline.js
	script string
)

// Report is all that a page tells.
type Report struct {
	Command, GILPolicy string
	// Ending says how the program ended.
	Ending  string
	Started time.Time
	// Origin is the same moment on the timeline's clock.
	Origin int64
	*waits.Summary
	Timeline *timeline.Timeline
	Cycles   []order.Account
	// Hung is nil if no hang was explained.
	Hung    *hang.Report
	Caveats []string
	// Source returns the text of a frame's line, or "".
	Source func(place.Frame) string
}

// Write writes the page.
func Write(out io.Writer, report *Report) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"source":           report.Source,
		"spell":            waits.Spell,
		"spellNanoseconds": func(length int64) string { return time.Duration(length).String() },
		"sentence":         sentence,
		"isLibrary":        isLibrary,
		"distinct":         distinct,
	}).Parse(markup)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(out)
	return errors.Join(page.Execute(buffered, report), buffered.Flush())
}

// Style returns the style sheet.
func (*Report) Style() template.CSS { return template.CSS(styleSheet) }

// Script returns the code that draws the timeline.
func (*Report) Script() template.JS { return template.JS(script) }

// Policy has the browser load nothing, and run no script but the page's own.
func (*Report) Policy() string {
	digest := sha256.Sum256([]byte(script))
	return fmt.Sprintf("default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-%s'",
		base64.StdEncoding.EncodeToString(digest[:]))
}

// Lacks says what the tool could not see.
func (r *Report) Lacks() []string {
	if len(r.Caveats) == 0 && r.Locks.Blind != "" {
		return []string{r.Locks.Blind}
	}
	return r.Caveats
}

// Threads says how many threads there were.
func (r *Report) Threads() string {
	count := len(r.Timeline.Lanes) + r.Timeline.Omitted
	if count == 1 {
		return "1 thread"
	}
	return fmt.Sprintf("%d threads", count)
}

// sentence gives a text its full stop, and its capital unless it starts with a name such as app.py.
func sentence(text string) string {
	word, _, _ := strings.Cut(text, " ")
	if word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == "" {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	return strings.TrimSuffix(text, ".") + "."
}

func isLibrary(frame place.Frame) bool { return frame.Origin != place.User }

func distinct(frames []place.Frame) (once []place.Frame) {
	for _, frame := range frames {
		if !slices.ContainsFunc(once, func(each place.Frame) bool { return each.String() == frame.String() }) {
			once = append(once, frame)
		}
	}
	return once
}
