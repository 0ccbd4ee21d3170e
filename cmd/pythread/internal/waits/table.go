//go:build linux

package waits

import (
	"fmt"
	"strings"

	"libpythread/cmd/pythread/internal/style"
)

const (
	tableRows = 10
	gilRows   = 5
	textWidth = 100
)

// Table returns the summary for a terminal. The findings come last, where the eye is.
func (s *Summary) Table(palette style.Palette) string {
	var out strings.Builder
	columns := func(names ...any) { fmt.Fprintln(&out, palette.Faint(fmt.Sprintf("%12s %8s %12s %12s  %s", names...))) }
	heading := func(text string, names ...any) {
		fmt.Fprintln(&out, palette.Strong(text))
		columns(names...)
	}

	heading("Contention: threads that waited for a lock", "acquisitions", "waited", "total wait", "longest", "lock made at")
	writeRows(&out, s.Locks.Rows, tableRows, s.Locks.Sight, func(r LockCost) string {
		line := fmt.Sprintf("%12d %8d %s  %s", r.Acquisitions, r.Count, r.times(), palette.Place(r.Name))
		if r.WaitedAt != nil {
			line += ", most waited for at " + palette.Place(r.WaitedAt.String())
		}
		return line
	})
	heading("Idle: threads that waited for a condition, a queue, an event or another thread",
		"", "waits", "total wait", "longest", "waited at")
	writeRows(&out, s.Idle.Rows, tableRows, s.Idle.Sight, func(r Cost) string {
		return fmt.Sprintf("%12s %8d %s  %s", "", r.Count, r.times(), palette.Place(r.At.String()))
	})

	if !s.SawGIL {
		fmt.Fprintln(&out, palette.Strong("GIL:"), s.GILWaits.Remark(0))
	} else {
		heading(fmt.Sprintf("GIL: some thread waited for it during %s of the run (%s of %s)",
			s.Part(s.Crowded), Spell(s.Crowded), Spell(s.Run)),
			"of the run", "", "total hold", "longest", "held while others waited at")
		writeRows(&out, s.GILHolds.Rows, s.notable(s.GILHolds.Rows), s.GILHolds.Sight, func(r Cost) string {
			return fmt.Sprintf("%12s %8s %s  %s", s.Part(r.Total), "", r.times(), palette.Place(r.At.String()))
		})
		columns("of the run", "waits", "total wait", "longest", "waited at")
		writeRows(&out, s.GILWaits.Rows, s.notable(s.GILWaits.Rows), s.GILWaits.Sight, func(r Cost) string {
			return fmt.Sprintf("%12s %8d %s  %s", s.Part(r.Total), r.Count, r.times(), palette.Place(r.At.String()))
		})
	}

	for _, finding := range s.Findings {
		fmt.Fprintf(&out, "\n%s\n%s%s", palette.Warning(finding.Title), wrap(finding.Text), wrap(finding.Cure))
	}
	return out.String()
}

// notable returns how many of the GIL's rows to show. Nearly every line waits for it now and then.
func (s *Summary) notable(rows []Cost) int {
	const leastShare = 0.5
	count := 1
	for count < min(len(rows), gilRows) && s.Share(rows[count].Total) >= leastShare {
		count++
	}
	return count
}

func (c Cost) times() string {
	return fmt.Sprintf("%9.1f ms %9.1f ms", milliseconds(c.Total), milliseconds(c.Longest))
}

func writeRows[T any](out *strings.Builder, rows []T, most int, sight Sight, format func(T) string) {
	for _, r := range rows[:min(len(rows), most)] {
		fmt.Fprintln(out, format(r))
	}
	if len(rows) > most {
		fmt.Fprintf(out, "%12s and %d more\n", "", len(rows)-most)
	}
	if remark := sight.Remark(len(rows)); remark != "" {
		fmt.Fprintf(out, "%8s%s\n", "", remark)
	}
}

// wrap returns a paragraph as indented lines.
func wrap(text string) string {
	var out strings.Builder
	line := " "
	for word := range strings.FieldsSeq(text) {
		if len(line)+1+len(word) > textWidth && line != " " {
			fmt.Fprintln(&out, line)
			line = " "
		}
		line += " " + word
	}
	return out.String() + line + "\n"
}
