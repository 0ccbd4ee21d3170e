//go:build linux

package explore

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"libpythread/core/schedule"
)

// The schedule file. docs/schedule-file.md is its specification.
const (
	fileMagic   = "pythread schedule"
	fileVersion = 1
	// mostVisits bounds the path, which only serves to say where a replay diverged.
	mostVisits = 20_000
)

// Saved is the content of a schedule file.
type Saved struct {
	Python     string
	Directory  string
	Command    []string
	HashSeed   uint32
	RandomSeed uint32
	Preload    []string
	// MaxSteps, MaxSkips and Timeout are the limits at which a run is given up, or 0.
	MaxSteps, MaxSkips uint64
	Timeout            time.Duration
	// Sources has the digest of each file of the user's that ran.
	Sources  map[string]string
	Symptom  Symptom
	Switches []Switch
	// Path is the start of the way to the failure.
	Path []Visit
}

// Visit is a thread's arrival at a line.
type Visit struct {
	Thread uint32
	Line
}

var kindWords = []string{
	schedule.AtInstruction: "instruction", schedule.AtLock: "lock", schedule.AtWait: "wait", schedule.AtEnd: "end",
}

// path returns the lines that the threads came to in some first steps.
func (r *Run) path(steps int) (path []Visit) {
	latest := map[uint32]Line{}
	for _, step := range r.Steps[:min(steps, len(r.Steps))] {
		if line := step.Place.Line; step.Kind == schedule.AtInstruction && line != latest[step.Thread] {
			latest[step.Thread] = line
			path = append(path, Visit{step.Thread, line})
		}
	}
	return path
}

func digest(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content))[:16] }

// Save returns what a replay of the failed run needs.
func (r *Result) Save() (*Saved, error) {
	directory, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	run := r.Failed
	path := run.path(run.Failure.Step)
	saved := &Saved{
		Python: r.Python, Directory: directory, Command: r.Program.Command.Args,
		HashSeed: r.Program.HashSeed, RandomSeed: uint32(run.Plan.Orders), Preload: r.Program.Preload,
		Sources: map[string]string{}, Symptom: run.Failure.Symptom, Switches: run.script(),
		Path: path[:min(len(path), mostVisits)],
	}
	switch run.Failure.Kind {
	case Endless:
		saved.MaxSteps, saved.MaxSkips = run.Plan.MaxSteps, run.Plan.MaxSkips
	case Slow:
		saved.Timeout = r.Limit.Round(time.Millisecond)
	default:
	}
	for name, path := range run.Paths {
		if content, err := os.ReadFile(path); err == nil {
			saved.Sources[name] = digest(content)
		}
	}
	return saved, nil
}

// Format returns the text of the file.
func (s *Saved) Format() []byte {
	var text []byte
	add := func(format string, args ...any) { text = fmt.Appendf(text, format, args...) }
	add("%s %d\npython %q\ndirectory %q\ncommand", fileMagic, fileVersion, s.Python, s.Directory)
	for _, word := range s.Command {
		add(" %q", word)
	}
	add("\nseeds %d %d\nlimits %d %d %d\n", s.HashSeed, s.RandomSeed, s.MaxSteps, s.MaxSkips, s.Timeout.Milliseconds())
	for names := range slices.Chunk(s.Preload, 8) {
		add("preload %s\n", strings.Join(names, " "))
	}
	for _, name := range slices.Sorted(maps.Keys(s.Sources)) {
		add("source %q %s\n", name, s.Sources[name])
	}
	add("failure %s %q %q %d", s.Symptom.Kind, s.Symptom.Detail, s.Symptom.Where.File, s.Symptom.Where.Number)
	for _, each := range s.Switches {
		at := each.Place
		add("\nswitch %d %d %s %q %d %q %d %d",
			each.Thread, each.To, kindWords[each.Kind], at.File, at.Number, at.Function, at.Offset, each.Visit)
	}
	for i, visit := range s.Path {
		if i%32 == 0 || visit.Thread != s.Path[i-1].Thread || visit.File != s.Path[i-1].File {
			add("\npath %d %q", visit.Thread, visit.File)
		}
		add(" %d", visit.Number)
	}
	add("\n")
	add("end %s\n", digest(text))
	return text
}

// Parse reads the text of a file. Its errors complete a sentence that starts with the file's name.
func Parse(content []byte) (*Saved, error) {
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	heading, _, _ := strings.Cut(text, "\n")
	number, hasMagic := strings.CutPrefix(heading, fileMagic+" ")
	version, err := strconv.ParseUint(number, 10, 32)
	if !hasMagic || err != nil {
		return nil, fmt.Errorf("is not a schedule file: it does not start with %q and a version", fileMagic)
	}
	if version != fileVersion {
		return nil, fmt.Errorf("is a schedule file of version %d, and this pythread reads only version %d", version, fileVersion)
	}
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	last := len(lines) - 1
	sum, isWhole := strings.CutPrefix(lines[last], "end ")
	if !isWhole {
		return nil, errors.New(`is damaged: its last line is not "end", so it may have been cut short`)
	}
	saved := &Saved{Sources: map[string]string{}}
	for i := 1; i < last; i++ {
		if err := saved.parseLine(lines[i]); err != nil {
			return nil, fmt.Errorf("is damaged at line %d: %w", i+1, err)
		}
	}
	if sum != digest([]byte(strings.Join(lines[:last], "\n")+"\n")) {
		return nil, errors.New("is damaged: its checksum does not match its content")
	}
	if len(saved.Command) == 0 || saved.Symptom.Kind == "" {
		return nil, errors.New("is damaged: it names no command or no failure")
	}
	return saved, nil
}

func (s *Saved) parseLine(line string) error {
	w := &words{rest: line}
	switch keyword := w.word(); keyword {
	case "python":
		s.Python = w.word()
	case "directory":
		s.Directory = w.word()
	case "command":
		s.Command = w.all()
	case "seeds":
		s.HashSeed, s.RandomSeed = w.small(), w.small()
	case "limits":
		s.MaxSteps, s.MaxSkips, s.Timeout = w.number(64), w.number(64), time.Duration(w.small())*time.Millisecond
	case "preload":
		s.Preload = append(s.Preload, w.all()...)
	case "source":
		name := w.word()
		s.Sources[name] = w.word()
	case "failure":
		kinds := []FailureKind{Raised, Exited, Signaled, Deadlock, Endless, Slow}
		s.Symptom = Symptom{kinds[oneOf(w, kinds)], w.word(), Line{w.word(), w.small()}}
	case "switch":
		thread, to, kind := w.small(), w.small(), schedule.Kind(oneOf(w, kindWords))
		place := Place{Line{w.word(), w.small()}, w.word(), w.small()}
		s.Switches = append(s.Switches, Switch{Point{thread, place, kind, w.small()}, to})
	case "path":
		for thread, file := w.small(), w.word(); w.more(); {
			s.Path = append(s.Path, Visit{thread, Line{file, w.small()}})
		}
	default:
		w.fail("no line starts with %.40q", keyword)
	}
	if w.more() {
		w.fail("%.40q is left over", w.rest)
	}
	return w.err
}

// words reads a line, and keeps the first error.
type words struct {
	rest string
	err  error
}

func (w *words) fail(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf(format, args...)
	}
}

func (w *words) more() bool { return w.rest != "" && w.err == nil }

func (w *words) word() (word string) {
	if w.rest == "" {
		w.fail("it ends too soon")
	}
	if !strings.HasPrefix(w.rest, `"`) {
		word, w.rest, _ = strings.Cut(w.rest, " ")
		return word
	}
	quoted, err := strconv.QuotedPrefix(w.rest)
	if err != nil {
		w.fail("a quotation is not well formed")
	}
	w.rest = strings.TrimPrefix(w.rest[len(quoted):], " ")
	word, _ = strconv.Unquote(quoted)
	return word
}

func (w *words) all() (all []string) {
	for w.more() {
		all = append(all, w.word())
	}
	return all
}

func (w *words) number(bits int) uint64 {
	word := w.word()
	number, err := strconv.ParseUint(word, 10, bits)
	if err != nil {
		w.fail("%.40q stands where a number belongs", word)
	}
	return number
}

func (w *words) small() uint32 { return uint32(w.number(32)) }

func oneOf[Word ~string](w *words, choices []Word) int {
	word := w.word()
	index := slices.Index(choices, Word(word))
	if index < 0 {
		w.fail("%.40q is not one of %v", word, choices)
	}
	return max(index, 0)
}
