//go:build linux

package waits

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"libpythread/cmd/pythread/internal/place"
)

// Trace writes a timeline in the Trace Event format, as the program runs.
type Trace struct {
	out   *bufio.Writer
	start int64
	// heads holds the start of each kind of slice, since a busy program repeats a few very often.
	heads map[head][]byte
}

type head struct {
	category string
	row      *row
	at       *place.Place
}

// NewTrace starts a trace whose time 0 is start.
func NewTrace(out io.Writer, start int64) *Trace {
	t := &Trace{out: bufio.NewWriterSize(out, 1<<16), start: start, heads: map[head][]byte{}}
	t.write([]byte(`{"displayTimeUnit":"ms","traceEvents":[` + "\n"))
	return t
}

// write leaves any error to Close, for which the writer keeps it.
func (t *Trace) write(text []byte) { _, _ = t.out.Write(text) }

// Close ends the trace, and says in it how many events it lacks.
func (t *Trace) Close(dropped uint64) error {
	// The list cannot end in a comma, so it ends in an event that every trace has.
	t.write(fmt.Appendf(nil, `{"ph":"M","name":"process_name","pid":0,"tid":0,"args":{"name":"pythread"}}`+
		"\n"+`],"otherData":{"dropped_events":%d}}`+"\n", dropped))
	return t.out.Flush()
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always has an encoding
	return quoted
}

func (t *Trace) slice(category string, by *thread, s span, end int64) {
	key := head{category, s.lock.row, s.at}
	if t.heads[key] == nil {
		name := category + " " + s.lock.row.made
		if category == "idle" {
			name = "idle at " + s.at.String()
		}
		t.heads[key] = fmt.Appendf(nil, `{"ph":"X","cat":"%s","name":%s,"args":{"lock":%s,"at":%s}`,
			category, quote(name), quote(s.lock.row.made), quote(s.at.String()))
	}
	line := append(t.out.AvailableBuffer(), t.heads[key]...)
	line = strconv.AppendUint(append(line, `,"pid":`...), uint64(by.process.pid), 10)
	line = strconv.AppendUint(append(line, `,"tid":`...), uint64(by.tid), 10)
	line = appendMicroseconds(append(line, `,"ts":`...), s.since-t.start)
	line = appendMicroseconds(append(line, `,"dur":`...), end-s.since)
	t.write(append(line, "},\n"...))
}

func appendMicroseconds(line []byte, nanoseconds int64) []byte {
	n := max(nanoseconds, 0)
	return append(strconv.AppendInt(line, n/1000, 10), '.', byte('0'+n/100%10), byte('0'+n/10%10), byte('0'+n%10))
}

func (t *Trace) endWait(by *thread, now int64) {
	category := "wait"
	if by.wait.lock.signal {
		category = "idle"
	}
	t.slice(category, by, by.wait, now)
	by.holds = slices.DeleteFunc(by.holds, func(hold span) bool { return hold.lock.signal })
}

// endHold keeps a thread's slices nested, as viewers require. So a hold that outlasts an earlier
// one is cut in two, and one that another thread ends during a wait stops where the wait starts.
func (t *Trace) endHold(by *thread, object *lock, now int64) {
	index := slices.IndexFunc(by.holds, func(hold span) bool { return hold.lock == object })
	if index < 0 {
		return
	}
	if by.wait.lock != nil {
		now = by.wait.since
	}
	now = max(now, by.holds[len(by.holds)-1].since)
	for i := index; i < len(by.holds); i++ {
		if hold := &by.holds[i]; !hold.lock.signal && (i == index || hold.since < now) {
			t.slice("hold", by, *hold, now)
			hold.since = now
		}
	}
	by.holds = slices.Delete(by.holds, index, index+1)
}

func (t *Trace) endThread(by *thread) {
	p := by.process
	for _, hold := range by.holds {
		if !hold.lock.signal {
			t.slice("hold", by, hold, p.ended)
		}
	}
	t.label("thread_name", by, place.Thread(p.pid, by.tid, by.name, p.name, by.routine))
	if by.tid == p.pid {
		t.label("process_name", by, place.Printable(p.name))
	}
}

func (t *Trace) label(what string, of *thread, name string) {
	t.write(fmt.Appendf(nil, `{"ph":"M","name":"%s","pid":%d,"tid":%d,"args":{"name":%s}},`+"\n",
		what, of.process.pid, of.tid, quote(name)))
}
