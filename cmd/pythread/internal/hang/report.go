//go:build linux

// Package hang is the explanation of a hang, as the tool prints it, writes it as JSON and draws it.
// Every string in it is printable, but may hold any markup: it comes from the program.
package hang

import "fmt"

// Format is the version of the JSON. Fields may be added within one.
const Format = 1

// Verdict is why there is a report.
type Verdict string

// The verdicts.
const (
	// Deadlock is proven: some threads can never go on.
	Deadlock Verdict = "deadlock"
	// Stuck has no such proof, but nothing in the program is left to wake the threads.
	Stuck   Verdict = "stuck"
	Timeout Verdict = "timeout"
	Dump    Verdict = "dump"
	// None is in the JSON of a run that had no report. It has no findings and no processes.
	None Verdict = "none"
)

// Report is the state of a command at one moment.
type Report struct {
	Format  int     `json:"format"`
	Verdict Verdict `json:"verdict"`
	// Findings has the likely cause first. There is at least one.
	Findings  []Finding `json:"findings"`
	Processes []Process `json:"processes"`
	// Caveats say what could not be seen.
	Caveats []string `json:"caveats,omitempty"`
}

// Finding is a cause.
type Finding struct {
	// Kind is a word for programs; docs/hangs.md lists them.
	Kind string `json:"kind"`
	// Summary is one sentence, without a capital or a full stop.
	Summary string `json:"summary"`
	// Notes are further sentences: details, and the usual cure.
	Notes  []string `json:"notes,omitempty"`
	Proven bool     `json:"proven"`
	PID    int      `json:"pid"`
	// Threads has the TID of each thread that it is about.
	Threads []int `json:"threads"`
}

// Process is one of the command's.
type Process struct {
	PID     int    `json:"pid"`
	Parent  int    `json:"parent"`
	Command string `json:"command"`
	// Threads has those of the findings first.
	Threads []Thread `json:"threads"`
}

// Thread is a node of the graph of waits. No two in a report have the same TID.
type Thread struct {
	TID    int    `json:"tid"`
	Name   string `json:"name"`
	Daemon bool   `json:"daemon"`
	// Stack has every frame, innermost first.
	Stack []Frame `json:"stack"`
	Wait  Wait    `json:"wait"`
	// Tasks are those that wait in the thread's idle event loop.
	Tasks []Task `json:"tasks,omitempty"`
}

// Task is one of asyncio's.
type Task struct {
	Name  string  `json:"name"`
	At    *Frame  `json:"at,omitempty"`
	Stack []Frame `json:"stack"`
}

// Wait is what a thread is doing.
type Wait struct {
	// Kind is a word for programs; docs/hangs.md lists them.
	Kind string `json:"kind"`
	// Text follows the thread's name in a sentence: "waits for the lock made at app.py:3".
	Text string `json:"text"`
	// Timed is whether the wait has a deadline.
	Timed bool `json:"timed"`
	// Seconds is how long it has lasted, if that is known.
	Seconds float64 `json:"seconds,omitempty"`
	// At is where it waits: the innermost frame of the user's code, if there is one.
	At *Frame `json:"at,omitempty"`
	// MadeAt is where the lock, queue, future or thread that it waits for was made.
	MadeAt *Frame `json:"made_at,omitempty"`
	// Holder holds that object, or used it last.
	Holder *Holder `json:"holder,omitempty"`
	// On has the edges of the graph: the TID of each thread that this one is known to wait for.
	On []int `json:"on,omitempty"`
}

// Holder is a thread that took a lock. It may have ended, or be in a parent process.
type Holder struct {
	TID  int    `json:"tid"`
	Name string `json:"name"`
	// State is "holds", "ended" (and still holds), "forked" (held it in the parent) or "last".
	State string `json:"state"`
	// Text is a whole clause: "which worker took".
	Text string `json:"text"`
	At   *Frame `json:"at,omitempty"`
}

// Frame is a line of the program.
type Frame struct {
	// File is a short name, and Path the one that the program knows.
	File     string `json:"file"`
	Path     string `json:"path,omitempty"`
	Line     int    `json:"line"`
	Function string `json:"function"`
	Source   string `json:"source,omitempty"`
	// Yours is whether it is neither in the standard library nor in site-packages.
	Yours  bool `json:"yours"`
	Native bool `json:"native,omitempty"`
}

// String gives app.py:42 for Python, and the function too for native code.
func (f Frame) String() string {
	switch {
	case !f.Native:
		return fmt.Sprintf("%s:%d", f.File, f.Line)
	case f.Line == 0:
		return fmt.Sprintf("%s (%s)", f.Function, f.File)
	default:
		return fmt.Sprintf("%s (%s:%d)", f.Function, f.File, f.Line)
	}
}
