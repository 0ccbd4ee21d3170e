//go:build linux

// Package explore is the tool's side of `pythread explore` and `pythread replay`. It has a program
// run under schedule after schedule, shrinks one that fails, tells its story, and keeps it in a file.
package explore

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/launch"
	"libpythread/core/schedule"
	"libpythread/internal/cpython/driver"
)

// Program is a command, and all else that its runs depend on.
type Program struct {
	Command *launch.Command
	Library string
	// HashSeed is its PYTHONHASHSEED.
	HashSeed uint32
	// Preload names the modules to import once, before the runs.
	Preload []string
	// Attended gives the runs the tool's own streams. Otherwise each reads Input from its start,
	// and its output is kept.
	Attended bool
	Input    *os.File
}

// Interrupted is the error for a signal that ended the interpreter, such as Ctrl-C's.
type Interrupted struct{ Signal syscall.Signal }

func (i Interrupted) Error() string { return i.Signal.String() }

// CannotStart is the error for a command that cannot be run at all.
type CannotStart struct{ error }

func (c CannotStart) Unwrap() error { return c.error }

// server is an interpreter that has started, and forks for each run. _pythread_explore.py describes
// the folder through which the two talk.
type server struct {
	program Program
	// python is its version, such as 3.14.2, with a t after it if it is free-threaded.
	python string

	folder   string
	process  *child.Child
	requests *os.File
	replies  chan string
	sheet    *schedule.Sheet
	output   *os.File
	// running is the process of the current run, or 0.
	running int
	cleanUp []func()
}

// The two requests.
const runByte, stopByte = 0, 1

func startServer(program Program) (_ *server, err error) {
	if option := isolatingOption(program.Command); option != "" {
		return nil, fmt.Errorf("Python's option %s keeps out the scheduler, which enters through PYTHONPATH; "+ //nolint:staticcheck // a name
			"run the program without it", option)
	}
	s := &server{program: program}
	defer func() {
		if err != nil {
			s.close()
		}
	}()
	if err := s.fillFolder(); err != nil {
		return nil, fmt.Errorf("cannot prepare a temporary folder; check TMPDIR: %w", err)
	}
	streams := []*os.File{os.Stdin, os.Stdout, os.Stderr}
	if !program.Attended {
		streams = []*os.File{program.Input, s.output, s.output}
	}
	command := program.Command
	if s.process, err = child.Start(command.Path, command.Args, s.environment(), streams); err != nil {
		s.process = nil
		return nil, CannotStart{fmt.Errorf("cannot run %q: %w", command.Args[0], errors.Unwrap(err))}
	}
	greeting, err := s.reply(nil)
	if errors.Is(err, errServerEnded) {
		return nil, fmt.Errorf("%s ended, and started no Python that the scheduler could enter%s",
			command.Args[0], indented(":\n", s.readOutput()))
	} else if err != nil {
		return nil, err
	}
	if reason, refused := strings.CutPrefix(greeting, "refused "); refused {
		return nil, fmt.Errorf("cannot control %s: %s", command.Args[0], reason)
	}
	s.python = strings.TrimPrefix(greeting, "ready ")
	return s, nil
}

var isolating = regexp.MustCompile(`^-[^-cmWX]*?([IES])`)

// isolatingOption returns an option with which the interpreter would not import sitecustomize.
func isolatingOption(command *launch.Command) string {
	for _, word := range command.Args[1:] {
		if command.Python != command.Path || !strings.HasPrefix(word, "-") || word == "-c" || word == "-m" {
			break
		}
		if found := isolating.FindStringSubmatch(word); found != nil {
			return "-" + found[1]
		}
	}
	return ""
}

func (s *server) path(name string) string { return filepath.Join(s.folder, name) }

func (s *server) fillFolder() error {
	parent, err := os.MkdirTemp("", "pythread-")
	if err != nil {
		return err
	}
	s.cleanUp = append(s.cleanUp, func() { _ = os.RemoveAll(parent) })
	if parent, err = filepath.Abs(parent); err != nil {
		return err
	} else if strings.Contains(parent, ":") {
		return fmt.Errorf("PYTHONPATH cannot hold %q", parent)
	}
	// The length of the path reaches the interpreter's heap, and so the order of its sets.
	const longestName = len("pythread-4294967295")
	s.folder = filepath.Join(parent, "site"+strings.Repeat("_", max(longestName-len(filepath.Base(parent)), 0)))
	scripts, err := fs.Sub(driver.Site, "site")
	if err != nil {
		return err
	}
	if err := os.CopyFS(s.folder, scripts); err != nil {
		return err
	}
	if s.program.Attended {
		err = os.WriteFile(s.path("attended"), nil, 0o600)
	}
	return errors.Join(err, os.Symlink(s.program.Library, s.path("library")),
		os.WriteFile(s.path("preload"), []byte(strings.Join(s.program.Preload, "\n")), 0o600),
		s.shareSheet(), s.makePipes(), s.makeOutput())
}

func memoryFile(name string) (*os.File, error) {
	descriptor, err := unix.MemfdCreate(name, unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(descriptor), name), nil
}

func (s *server) closeLater(file *os.File) {
	s.cleanUp = append(s.cleanUp, func() { _ = file.Close() })
}

func (s *server) shareSheet() error {
	const size = int(unsafe.Sizeof(schedule.Sheet{}))
	file, err := memoryFile("pythread-sheet")
	if err != nil {
		return err
	}
	s.closeLater(file)
	if err := file.Truncate(int64(size)); err != nil {
		return err
	}
	memory, err := unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	s.cleanUp = append(s.cleanUp, func() { _ = unix.Munmap(memory) })
	s.sheet = (*schedule.Sheet)(unsafe.Pointer(&memory[0]))
	return os.Symlink(fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), file.Fd()), s.path("sheet"))
}

// makePipe opens both ends, so that neither side has to wait for the other.
func (s *server) makePipe(name string) (*os.File, error) {
	if err := unix.Mkfifo(s.path(name), 0o600); err != nil {
		return nil, err
	}
	pipe, err := os.OpenFile(s.path(name), os.O_RDWR, 0)
	if err == nil {
		s.closeLater(pipe)
	}
	return pipe, err
}

func (s *server) makePipes() (err error) {
	if s.requests, err = s.makePipe("requests"); err != nil {
		return err
	}
	replies, err := s.makePipe("replies")
	if err != nil {
		return err
	}
	s.replies = make(chan string, 4)
	go func() {
		for lines := bufio.NewScanner(replies); lines.Scan(); {
			s.replies <- lines.Text()
		}
	}()
	return nil
}

func (s *server) makeOutput() (err error) {
	if s.output, err = memoryFile("pythread-output"); err != nil {
		return err
	}
	s.closeLater(s.output)
	_, err = unix.FcntlInt(s.output.Fd(), unix.F_SETFL, unix.O_APPEND)
	return err
}

// environment leaves out what an enclosing `pythread run` put in: the scheduler needs stock locks.
func (s *server) environment() launch.Environment {
	preloads := strings.FieldsFunc(os.Getenv("LD_PRELOAD"), func(r rune) bool { return r == ':' || r == ' ' })
	preloads = slices.DeleteFunc(preloads, func(path string) bool {
		return strings.HasPrefix(filepath.Base(path), "libpythread.so")
	})
	env := launch.Environment(os.Environ()).With("LD_PRELOAD", strings.Join(preloads, ":")).
		With("PYTHONPATH", strings.TrimSuffix(s.folder+":"+os.Getenv("PYTHONPATH"), ":")).
		With("PYTHONHASHSEED", fmt.Sprint(s.program.HashSeed))
	for _, name := range []string{"BENEATH", "RECORD", "JITTER", "GIL", "POLICY"} {
		env = env.With("PYTHREAD_"+name, "")
	}
	return env
}

var (
	errServerEnded = errors.New("the interpreter that starts the runs has ended")
	errLate        = errors.New("no reply in time")
)

func (s *server) reply(late <-chan time.Time) (string, error) {
	select {
	case line := <-s.replies:
		return line, nil
	case <-late:
		return "", errLate
	case state := <-s.process.Ended:
		s.process.Ended <- state
		status := state.Sys().(syscall.WaitStatus)
		if slices.Contains([]syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}, status.Signal()) {
			return "", Interrupted{status.Signal()}
		}
		select {
		case line := <-s.replies: // its last words
			return line, nil
		case <-time.After(100 * time.Millisecond):
			return "", errServerEnded
		}
	}
}

func (s *server) number(word string, late <-chan time.Time) (int, error) {
	line, err := s.reply(late)
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(strings.TrimPrefix(line, word+" "))
}

// run makes one run. After the limit, unless that is 0, the run is stopped and counts as slow.
func (s *server) run(plan schedule.Plan, script []Switch, limit time.Duration) (*Run, error) {
	s.sheet.Plan, s.sheet.Tally = plan, schedule.Tally{}
	s.writeScript(script)
	if !s.program.Attended {
		_, _ = s.program.Input.Seek(0, io.SeekStart) // the null device has no start
		if err := s.output.Truncate(0); err != nil {
			return nil, err
		}
	}
	began := time.Now()
	_, err := s.requests.Write([]byte{runByte})
	if err != nil {
		return nil, err
	}
	if s.running, err = s.number("started", nil); err != nil {
		return nil, err
	}
	status, stopped, err := s.awaitEnd(limit)
	if err != nil {
		return nil, err
	}
	s.running = 0
	run := readRun(s.sheet, syscall.WaitStatus(status), stopped)
	run.Took = time.Since(began)
	if run.Failure != nil {
		run.Output = s.readOutput()
	}
	return run, nil
}

// awaitEnd gives a run that is stopped, or has given up, a moment to say where its threads are.
func (s *server) awaitEnd(limit time.Duration) (status int, stopped bool, err error) {
	const look, lastWords = 500 * time.Millisecond, 2 * time.Second
	for began, ending := time.Now(), (time.Time{}); ; {
		wait := look
		if limit != 0 && !stopped {
			wait = min(wait, limit-time.Since(began))
		}
		if status, err = s.number("ended", time.After(wait)); !errors.Is(err, errLate) {
			return status, stopped, err
		}
		if limit != 0 && time.Since(began) >= limit {
			stopped = true
			s.sheet.Plan.Stop.Store(1)
		}
		if ending.IsZero() && (stopped || hasGivenUp(s.sheet)) {
			ending = time.Now()
		} else if !ending.IsZero() && time.Since(ending) > lastWords {
			_ = syscall.Kill(s.running, syscall.SIGKILL) // it may just have ended
		}
	}
}

func (s *server) writeScript(script []Switch) {
	table := s.sheet.Script[:min(len(script), schedule.MaxSwitches)]
	for i := range table {
		table[i] = schedule.Switch{Point: script[i].point(), To: script[i].To}
	}
	slices.SortFunc(table, func(a, b schedule.Switch) int {
		if a.Before(&b.Point) {
			return -1
		}
		return 1
	})
	s.sheet.Plan.ScriptLength = uint32(len(table))
}

// readOutput returns the end of what the latest run wrote.
func (s *server) readOutput() string {
	const most = 16 << 10
	size, _ := s.output.Seek(0, io.SeekEnd)
	text := make([]byte, min(size, most))
	length, _ := s.output.ReadAt(text, size-int64(len(text)))
	return string(text[:length])
}

func (s *server) close() {
	if s.running != 0 && !s.program.Attended {
		_ = syscall.Kill(-s.running, syscall.SIGKILL) // the run, and what it has started
	}
	if s.process != nil {
		_, _ = s.requests.Write([]byte{stopByte}) // if that fails, it is killed below
		select {
		case <-s.process.Ended:
		case <-time.After(time.Second):
			s.process.Kill(s.running)
		}
	}
	for _, each := range slices.Backward(s.cleanUp) {
		each()
	}
	s.process, s.running, s.cleanUp = nil, 0, nil
}
