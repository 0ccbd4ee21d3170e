//go:build linux

package launch

import (
	"bufio"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Command is the user's command line, and what kind of program it starts.
type Command struct {
	Path string
	Args []string
	// Linked is whether it is a native program that needs the library.
	Linked bool
	// Python is the interpreter that it is or that its #! line names, or "".
	Python string
}

var pythonName = regexp.MustCompile(`^python[0-9.]*[a-z]*(-dbg)?$`)

func isPython(path string) bool { return pythonName.MatchString(filepath.Base(path)) }

// LookPath finds a program as a shell would.
func LookPath(name string) (string, error) {
	path, err := exec.LookPath(name)
	var failure *exec.Error
	if err == nil || errors.Is(err, exec.ErrDot) {
		return path, nil
	} else if errors.As(err, &failure) {
		err = failure.Err
	}
	if inner := errors.Unwrap(err); inner != nil {
		err = inner
	}
	return "", fmt.Errorf("cannot run %q: %w", name, err)
}

// Identify looks at a command without running it.
func Identify(args []string) (*Command, error) {
	path, err := LookPath(args[0])
	if err != nil {
		return nil, err
	}
	c := &Command{Path: path, Args: args, Linked: namesLibrary(path, elf.DT_NEEDED)}
	if isPython(path) {
		c.Python = path
	} else if words := interpreterLine(path); len(words) > 0 && isPython(words[0]) {
		// If there is no such interpreter, starting the script will say so.
		c.Python, _ = LookPath(words[0])
	}
	return c, nil
}

// Mode names how the command gets the library. In the indirect mode, only programs that it starts use it.
func (c *Command) Mode() string {
	switch {
	case c.Linked:
		return "linked"
	case c.Python != "":
		return "preload"
	default:
		return "indirect"
	}
}

// HiddenPython returns the interpreter of the active virtual environment, if a search of PATH found
// one beside this tool in its place, as it does under uvx. Otherwise it returns "".
func (c *Command) HiddenPython() string {
	active := os.Getenv("VIRTUAL_ENV")
	tool, err := os.Executable()
	if err != nil || active == "" || c.Python != c.Path || strings.Contains(c.Args[0], "/") {
		return ""
	}
	found, meant := filepath.Dir(c.Python), filepath.Join(active, "bin")
	if sameFolder(found, filepath.Dir(tool)) && !sameFolder(found, meant) {
		return filepath.Join(meant, "python")
	}
	return ""
}

func sameFolder(one, other string) bool {
	first, err := os.Stat(one)
	if err != nil {
		return false
	}
	second, err := os.Stat(other)
	return err == nil && os.SameFile(first, second)
}

// isStatic reports whether a file is a program that starts without the dynamic linker, which is
// what reads LD_PRELOAD.
func isStatic(path string) bool {
	file, err := elf.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return !slices.ContainsFunc(file.Progs, func(segment *elf.Prog) bool { return segment.Type == elf.PT_INTERP })
}

// interpreterLine returns the words after a script's #!, less an env.
func interpreterLine(path string) []string {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	line, _ := bufio.NewReader(io.LimitReader(file, 256)).ReadString('\n')
	line, isScript := strings.CutPrefix(line, "#!")
	if !isScript {
		return nil
	}
	words := strings.Fields(line)
	for len(words) > 0 && (filepath.Base(words[0]) == "env" || words[0] == "-S") {
		words = words[1:]
	}
	return words
}
