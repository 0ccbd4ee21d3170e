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
	"strings"
)

// Command is the user's command line, and what kind of program it starts.
type Command struct {
	Path string
	Args []string
	// Linked is whether it is a native program that needs the library.
	Linked bool
	// python is the interpreter that it is or that its #! line names, and options what that gets.
	python  string
	options []string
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
	words := append([]string{path}, args[1:]...)
	if !isPython(path) {
		words = interpreterLine(path)
	}
	if len(words) > 0 && isPython(words[0]) {
		// If there is no such interpreter, starting the script will say so.
		c.python, _ = LookPath(words[0])
		c.options = words[1:]
	}
	return c, nil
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

// isolatingOption returns the interpreter's option that keeps the tool's sitecustomize out, or "".
func (c *Command) isolatingOption() string {
	for i := 0; i < len(c.options); i++ {
		letters, isOption := strings.CutPrefix(c.options[i], "-")
		switch {
		case letters == "-check-hash-based-pycs":
			i++
			continue
		case !isOption || letters == "" || letters[0] == '-':
			return ""
		}
		at := strings.IndexAny(letters, "IEScmWX")
		switch {
		case at < 0:
		case letters[at] == 'c' || letters[at] == 'm':
			return ""
		case letters[at] != 'W' && letters[at] != 'X':
			return "-" + letters[at:at+1]
		case at == len(letters)-1:
			i++ // its value is the next word
		}
	}
	return ""
}
