//go:build linux

// Package launch puts the library under a program: it finds the library and makes the environment
// that preloads it. The library does the rest, from inside each interpreter.
package launch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
)

// Environment is a list of NAME=value.
type Environment []string

// With returns a copy in which a variable has the value, or is unset if that is "".
func (e Environment) With(name, value string) Environment {
	e = slices.DeleteFunc(slices.Clone(e), func(entry string) bool { return strings.HasPrefix(entry, name+"=") })
	if value == "" {
		return e
	}
	return append(e, name+"="+value)
}

// Stock returns this process's environment, less any libpythread that it preloads already.
func Stock() Environment {
	env := Environment(os.Environ())
	preloaded := strings.FieldsFunc(os.Getenv("LD_PRELOAD"), func(r rune) bool {
		return strings.ContainsRune(preloadSeparators, r)
	})
	others := slices.DeleteFunc(slices.Clone(preloaded), func(path string) bool {
		return strings.HasPrefix(filepath.Base(path), "libpythread.so")
	})
	if len(others) == len(preloaded) {
		return env
	}
	return env.With("LD_PRELOAD", strings.Join(others, ":"))
}

// Get returns the value of a variable, or "".
func (e Environment) Get(name string) string {
	for _, entry := range e {
		if value, found := strings.CutPrefix(entry, name+"="); found {
			return value
		}
	}
	return ""
}

// Plan is how a command gets the library.
type Plan struct {
	Command *Command
	// Library is the real path of the library.
	Library     string
	Environment Environment
	// Summary says in one line how the command runs.
	Summary string
	// linkFolder is a temporary folder with a link to the library, or "".
	linkFolder string
}

// Prepare plans a command for the tool of the given version. The caller must close the plan.
func Prepare(c *Command, version string) (*Plan, error) {
	library, err := findLibrary(version)
	if err != nil {
		return nil, err
	}
	p := &Plan{Command: c, Library: library, Summary: place.Printable(summary(c))}
	preload, err := p.preloadablePath()
	if err != nil {
		p.Close()
		return nil, err
	}
	// The user's own libraries stay in front, where a sanitizer's runtime must be.
	stock := Stock()
	if own := stock.Get("LD_PRELOAD"); own != "" {
		preload = own + ":" + preload
	}
	p.Environment = stock.With("LD_PRELOAD", preload).With("PYTHREAD_LIBRARY", library).With("PYTHREAD_BENEATH", "1")
	return p, nil
}

// Close removes the files that the plan needed.
func (p *Plan) Close() {
	if p.linkFolder != "" {
		_ = os.RemoveAll(p.linkFolder)
	}
}

// preloadSeparators divide LD_PRELOAD, which has no way to quote them.
const preloadSeparators = ": "

func (p *Plan) preloadablePath() (_ string, err error) {
	if !strings.ContainsAny(p.Library, preloadSeparators) {
		return p.Library, nil
	}
	if p.linkFolder, err = os.MkdirTemp("", "pythread-"); err != nil {
		return "", fmt.Errorf("cannot make a temporary folder; check TMPDIR: %w", err)
	}
	folder, err := realPath(p.linkFolder)
	if err != nil {
		return "", err
	}
	if strings.ContainsAny(folder, preloadSeparators) {
		return "", fmt.Errorf("LD_PRELOAD can hold neither %q nor %q; set TMPDIR to a path without a space or a colon",
			p.Library, folder)
	}
	link := filepath.Join(folder, soname)
	return link, os.Symlink(p.Library, link)
}

func summary(c *Command) string {
	name := filepath.Base(c.Path)
	switch {
	case c.Linked:
		return name + " is linked to the library"
	case c.Python == "":
		return name + " runs with the library preloaded, for the Pythons that it starts"
	case isStatic(c.Python):
		return c.Python + " is statically linked and cannot load the library, so it runs on its STOCK locks"
	default:
		return c.Python + " runs with the library preloaded"
	}
}
