//go:build linux

package explore

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"libpythread/core/schedule"
)

// The notes of a run are records of fields. A frame is four fields: file, path, line and function.
//
//	code     number, file, path, function       a function of the user's has started
//	thread   number, name, is a daemon          a threading.Thread has been started
//	raised   thread, step, type, text, frames   an exception was not caught
//	exits    step                               the main thread has called sys.exit
//	stuck    why, step                          the run is given up
//	stack    thread, frames                     where a thread was then
//	modules  names                              the standard modules that the program imported
//	tidy                                        no object has a finalizer in Python
const (
	endOfNote  = "\x1e"
	endOfField = "\x1f"
)

// fields is a note. A field that it lacks reads as empty, since a run can scribble on its sheet.
type fields []string

func (f fields) text(i int) string {
	if i >= len(f) {
		return ""
	}
	return f[i]
}

func (f fields) number(i int) uint32 {
	number, _ := strconv.ParseUint(f.text(i), 10, 32)
	return uint32(number)
}

func (f fields) frames(from int) (frames []Frame) {
	for i := from; i+3 < len(f); i += 4 {
		frames = append(frames, Frame{Line{f[i], f.number(i + 2)}, f[i+1], f[i+3]})
	}
	return frames
}

func notesOf(sheet *schedule.Sheet) []byte {
	return sheet.Notes[:min(sheet.Tally.Notes, schedule.MaxNotes)]
}

func hasGivenUp(sheet *schedule.Sheet) bool {
	return bytes.Contains(append([]byte(endOfNote), notesOf(sheet)...), []byte(endOfNote+"stuck"+endOfField))
}

// reader turns a sheet into a Run.
type reader struct {
	*Run
	functions map[uint32]Place
	stacks    map[uint32][]Frame
	exitStep  int
}

func readRun(sheet *schedule.Sheet, status syscall.WaitStatus, stopped bool) *Run {
	r := reader{
		Run: &Run{
			Plan: sheet.Plan, Tally: sheet.Tally,
			Paths: map[string]string{}, names: map[uint32]string{}, daemons: map[uint32]bool{},
		},
		functions: map[uint32]Place{}, stacks: map[uint32][]Frame{}, exitStep: int(sheet.Tally.Events),
	}
	for note := range strings.SplitSeq(string(notesOf(sheet)), endOfNote) {
		r.readNote(strings.Split(note, endOfField))
	}
	switch {
	case stopped && status != 0:
		r.fail(Symptom{Kind: Slow}, r.exitStep)
	case status.Signaled():
		r.fail(Symptom{Kind: Signaled, Detail: unix.SignalName(status.Signal())}, r.exitStep)
	case status.ExitStatus() != 0:
		r.fail(Symptom{Kind: Exited, Detail: strconv.Itoa(status.ExitStatus())}, r.exitStep)
	}
	r.readTables(sheet)
	return r.Run
}

// fail keeps the first failure, from which any others most likely follow.
func (r *reader) fail(symptom Symptom, step int) (isFirst bool) {
	if r.Failure != nil {
		return false
	}
	r.Failure = &Failure{Symptom: symptom, Step: step, Stacks: r.stacks}
	return true
}

func (r *reader) readNote(note fields) {
	switch note[0] {
	case "code":
		r.functions[note.number(1)] = Place{Line: Line{File: note.text(2)}, Function: note.text(4)}
		r.Paths[note.text(2)] = note.text(3)
	case "thread":
		r.names[note.number(1)], r.daemons[note.number(1)] = note.text(2), note.number(3) != 0
	case "raised":
		traceback := note.frames(5)
		symptom := Symptom{Kind: Raised, Detail: note.text(3)}
		if own := slices.IndexFunc(traceback, isUsers); own >= 0 {
			symptom.Where = traceback[own].Line
			r.Paths[symptom.Where.File] = traceback[own].Path
		}
		if r.fail(symptom, int(note.number(2))) {
			r.Failure.Thread, r.Failure.Message, r.Failure.Traceback = note.number(1), note.text(4), traceback
		}
	case "exits":
		r.exitStep = int(note.number(1))
	case "stuck":
		r.fail(Symptom{Kind: FailureKind(note.text(1))}, int(note.number(2)))
	case "stack":
		r.stacks[note.number(1)] = note.frames(2)
	case "modules":
		r.modules = note[1:]
	case "tidy":
		r.tidy = true
	}
}

func isUsers(frame Frame) bool { return frame.File != "" }

func (r *reader) readTables(sheet *schedule.Sheet) {
	raw := sheet.Places[:min(r.Tally.Places+1, schedule.MaxPlaces)]
	places, byKey := make([]Place, len(raw)), map[uint64]Place{}
	for i := 1; i < len(raw); i++ {
		places[i] = r.functions[raw[i].Code]
		places[i].Number, places[i].Offset = raw[i].Line, raw[i].Offset
		byKey[raw[i].Key] = places[i]
		r.Lines = append(r.Lines, places[i].Line)
	}
	if r.Failure == nil && r.Plan.Strategy != schedule.Scripted {
		return
	}
	for _, each := range sheet.Taken[:min(r.Tally.Taken, schedule.MaxSwitches)] {
		at := Point{each.Thread, byKey[each.Place], each.Kind, each.Visit}
		r.Switches = append(r.Switches, Taken{Switch{at, each.To}, each.NeedsFreeThreading, int(each.Event)})
	}
	events := sheet.Events[:min(r.Tally.Events, schedule.MaxEvents)]
	r.Steps = make([]Step, 0, len(events))
	for _, each := range events {
		if int(each.Place) < len(places) {
			at := Point{each.Thread, places[each.Place], each.Kind, each.Visit}
			r.Steps = append(r.Steps, Step{at, each.GILYields, each.Contested, raw[each.Place].Traits&schedule.Returns != 0})
		}
	}
}
