//go:build linux

package deadlock

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

// scene is a command's processes at about one moment. They are not stopped while they are read.
type scene struct {
	// memory is nil if the command runs without a record.
	memory    *shared.Memory
	places    *place.Finder
	processes []*process
	caveats   []string
	// openers lists the processes that have each descriptor open.
	openers func() map[procfs.Descriptor][]*process
}

type process struct {
	*scene
	pid, parent int
	threads     []*thread
	byTID       map[int]*thread
	byIdent     map[uint64]*thread
	// number is the record's for it, or 0.
	number uint32
	// heap and python are nil where they cannot be read.
	heap           *remote.Memory
	python         *remote.Process
	sharedMappings func() []procfs.Mapping
	pools          func() *pools
	// gils are the locks of its interpreters, each with its holder or nil.
	gils map[remote.GIL]*thread
}

type thread struct {
	procfs.Task
	process *process
	// entry and recorded are the record's, or nil.
	entry    *record.ThreadEntry
	recorded *record.Wait
	gil      remote.GIL
	// frames and at.All are the same stack, with and without its variables.
	frames []remote.Frame
	at     *place.Place
	// object is its threading.Thread.
	object remote.Object
	name   string
	wait   wait
}

// readScene must be followed by close.
func readScene(pids []int, memory *shared.Memory, places *place.Finder) *scene {
	s := &scene{memory: memory, places: places}
	s.openers = sync.OnceValue(s.findOpeners)
	for _, pid := range pids {
		if tasks := procfs.Tasks(pid); len(tasks) > 0 {
			s.processes = append(s.processes, s.newProcess(pid, tasks))
		}
	}
	if memory != nil {
		s.readRoster()
		s.readWaits()
	}
	for _, p := range s.processes {
		p.readPython()
	}
	for t := range s.threads {
		t.complete()
	}
	for t := range s.threads {
		t.wait = t.findWait()
	}
	return s
}

func (s *scene) close() {
	for _, p := range s.processes {
		if p.heap != nil {
			p.heap.Close()
		}
	}
}

func (s *scene) threads(yield func(*thread) bool) {
	for _, p := range s.processes {
		for _, t := range p.threads {
			if !yield(t) {
				return
			}
		}
	}
}

func (s *scene) process(pid int) *process {
	if i := slices.IndexFunc(s.processes, func(p *process) bool { return p.pid == pid }); i >= 0 {
		return s.processes[i]
	}
	return nil
}

func (s *scene) newProcess(pid int, tasks []procfs.Task) *process {
	p := &process{
		scene: s, pid: pid, parent: procfs.Parent(pid),
		byTID: map[int]*thread{}, byIdent: map[uint64]*thread{}, gils: map[remote.GIL]*thread{},
	}
	for _, task := range tasks {
		t := &thread{Task: task, process: p}
		p.threads, p.byTID[t.TID] = append(p.threads, t), t
	}
	// Numbers come round again, so the main thread may not have the lowest.
	if main := slices.Index(p.threads, p.byTID[pid]); main > 0 {
		p.threads = slices.Concat(p.threads[main:], p.threads[:main])
	}
	p.sharedMappings = sync.OnceValue(func() []procfs.Mapping { return procfs.SharedMappings(p.main().TID) })
	p.pools = sync.OnceValue(p.findPools)
	return p
}

// main is another thread if the main one has ended.
func (p *process) main() *thread { return p.threads[0] }

func (p *process) children() (children []*process) {
	for _, each := range p.processes {
		if each.parent == p.pid {
			children = append(children, each)
		}
	}
	return children
}

func (s *scene) findOpeners() map[procfs.Descriptor][]*process {
	openers := map[procfs.Descriptor][]*process{}
	for _, p := range s.processes {
		for _, descriptor := range procfs.Descriptors(p.main().TID) {
			openers[descriptor] = append(openers[descriptor], p)
		}
	}
	return openers
}

// threadOf returns the live thread that an entry of the record is about, or nil. Since an exec keeps
// the kernel's numbers, the highest process number that a pid has had is its present one.
func (s *scene) threadOf(actor record.Actor) *thread {
	p := s.process(int(actor.PID))
	if p == nil || actor.Process < p.number {
		return nil
	}
	p.number = actor.Process
	return p.byTID[int(actor.TID)]
}

// readRoster goes from the newest thread to the oldest.
func (s *scene) readRoster() {
	newest := uint64(atomic.LoadUint32(&s.memory.Threads))
	for number := newest; number > 0 && newest-number < uint64(len(s.memory.Roster)); number-- {
		entry := s.memory.RosterEntry(number << 32)
		if t := s.threadOf(entry.Actor); t != nil && t.entry == nil {
			if t.entry = s.memory.Thread(atomic.LoadUint64(&entry.Thread)); t.entry != nil {
				t.process.byIdent[t.entry.Ident] = t
			}
		}
	}
}

func (s *scene) readWaits() {
	for i := range s.memory.Waits {
		entry := &s.memory.Waits[i]
		since := atomic.LoadInt64(&entry.Since)
		if since == 0 {
			continue
		}
		wait := *entry
		if atomic.LoadInt64(&entry.Since) != since {
			continue
		}
		if t := s.threadOf(wait.Actor); t != nil {
			t.recorded = &wait
		} else if _, alive := procfs.ReadTask(int(wait.PID), int(wait.TID)); !alive && atomic.LoadInt64(&entry.Since) == since {
			entry.Free()
		}
	}
}

func (p *process) readPython() {
	python, err := remote.Open(p.main().TID)
	switch {
	case errors.Is(err, fs.ErrPermission):
		p.caveats = append(p.caveats, fmt.Sprintf("the system does not let the tool read process %d, "+
			"so only its waits for locks are known; see ptrace_scope in docs/hangs.md", p.pid))
	case errors.Is(err, remote.ErrUnknownLayout):
		p.caveats = append(p.caveats, fmt.Sprintf("process %d shows no Python lines, because %v", p.pid, err))
	}
	if err != nil {
		p.heap, _ = remote.OpenMemory(p.main().TID)
		return
	}
	p.python, p.heap = python, python.Memory
	for _, state := range python.States() {
		if _, known := p.gils[state.GIL]; !known {
			p.gils[state.GIL] = nil
		}
		if t := p.runnerOf(state); t != nil {
			t.adopt(state)
		}
	}
}

// runnerOf finds the thread that a state belongs to.
func (p *process) runnerOf(state remote.State) *thread {
	if t := cmp.Or(p.byTID[int(state.NativeID)], p.byIdent[state.Ident]); t != nil {
		return t
	}
	object := state.Thread()
	if t := p.byTID[int(object.Attribute("_native_id").Int())]; t != nil {
		return t
	}
	// A thread's identifier is the address of its descriptor, which lies just above its stack.
	const deepestStack = 1 << 18
	for _, t := range p.threads {
		if state.Ident-t.Call.Stack < deepestStack {
			return t
		}
	}
	if main := p.byTID[p.pid]; main != nil && !main.gil.Known() && !object.Exists() && state.Oldest {
		return main
	}
	return nil
}

// adopt adds a state to a thread, which has one for each interpreter that it has entered.
func (t *thread) adopt(state remote.State) {
	t.process.byIdent[state.Ident] = t
	frames := state.Stack()
	if state.HoldsGIL() {
		t.process.gils[state.GIL] = t
	}
	if len(t.frames) == 0 {
		t.gil = state.GIL
	}
	t.frames = append(t.frames, frames...)
	t.object = cmp.Or(state.Thread(), t.object)
}

// complete gives a thread its place and its name.
func (t *thread) complete() {
	p := t.process
	t.at = p.places.FromFrames(t.frames)
	if last := slices.IndexFunc(t.at.All, startsProcess); last >= 0 {
		t.frames = t.frames[:last+1]
		t.at = p.places.FromFrames(t.frames)
	}
	if len(t.frames) == 0 && t.recorded != nil {
		t.at = p.places.Find(t.recorded.Stack)
	}
	t.name = t.object.Attribute("_name").Text()
	if t.name == "" && t.entry != nil {
		t.name = p.memory.ThreadName(t.entry.Thread)
	}
	switch {
	case t.TID == p.pid && p.python != nil:
		t.name = "MainThread"
	case t.TID == p.pid:
		t.name = "main"
	case t.name == "" && t.Name != p.main().Name:
		t.name = t.Name
	case t.name == "":
		t.name = t.at.Routine()
	}
	t.name = place.Printable(t.name)
}

// startsProcess recognises the outermost frame of a process of multiprocessing's. Below that are
// only the code that launched it, or its parent's frames, to which it will never return.
func startsProcess(frame place.Frame) bool {
	return isStandard(frame, "multiprocessing/process.py", "_bootstrap") ||
		isStandard(frame, "multiprocessing/forkserver.py", "main") || isStandard(frame, "multiprocessing/resource_tracker.py", "main")
}

// String is how a sentence names the thread.
func (t *thread) String() string {
	switch {
	case t.TID == t.process.pid && t.process != t.process.processes[0]:
		return fmt.Sprintf("process %d", t.TID)
	case t.name == "":
		return fmt.Sprintf("thread %d", t.TID)
	default:
		return t.name
	}
}

func (t *thread) isDaemon() bool { return t.object.Attribute("_daemonic").Int() != 0 }

// calling returns the innermost of the thread's frames that runs a function of the standard library.
func (t *thread) calling(file, function string) (remote.Frame, bool) {
	for i, frame := range t.frames {
		if isStandard(t.at.All[i], file, function) {
			return frame, true
		}
	}
	return remote.Frame{}, false
}

func (t *thread) isIn(file, function string) bool {
	_, found := t.calling(file, function)
	return found
}

func isStandard(frame place.Frame, file, function string) bool {
	return frame.Function == function && frame.File == file && frame.Origin >= place.Standard
}

func passesThrough(at *place.Place, file, function string) bool {
	return at != nil && slices.ContainsFunc(at.All, func(frame place.Frame) bool { return isStandard(frame, file, function) })
}
