//go:build linux

// Package launch puts the library under a program: it finds out how that can be done for an
// interpreter, and makes the environment that does it.
package launch

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/python"
)

//go:embed site/*.py
var site embed.FS

// Kit is a private folder at the front of the program's PYTHONPATH.
//
//	sitecustomize.py    runs first in every Python, and installs the package where that is needed
//	pythread/           the package
//	_pythread_probe.py  makes the calls that Examine observes
//	libpythread.so.1    a link to the library
//	tool                a link to this program, which sitecustomize asks about a new interpreter
//	modes/DEVICE-INODE  the Mode for an interpreter's executable, once it is known
type Kit struct {
	folder string
	// Library is the path of the library.
	Library string
}

// NewKit makes a kit, which the caller must remove.
func NewKit() (*Kit, error) {
	tool, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program's own file: %w", err)
	}
	k := &Kit{}
	if k.Library, err = findLibrary(tool); err != nil {
		return nil, err
	}
	if k.folder, err = os.MkdirTemp("", "pythread-"); err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder; check TMPDIR: %w", err)
	}
	if err := k.fill(tool); err != nil {
		k.Remove()
		return nil, err
	}
	return k, nil
}

func (k *Kit) fill(tool string) (err error) {
	if k.folder, err = realPath(k.folder); err != nil {
		return err
	}
	if strings.Contains(k.folder, ":") || strings.ContainsAny(k.preloadable(), ": ") {
		return fmt.Errorf("a search path cannot hold %q; set TMPDIR to a plainer one", k.folder)
	}
	scripts, err := fs.Sub(site, "site")
	if err != nil {
		return err
	}
	return errors.Join(os.CopyFS(k.folder, scripts), os.CopyFS(k.folder, python.Package),
		os.Symlink(k.Library, k.path(soname)), os.Symlink(tool, k.path("tool")), os.Mkdir(k.path("modes"), 0o700))
}

// OpenKit returns the kit that another run of the tool made.
func OpenKit(folder string) (*Kit, error) {
	library, err := realPath(filepath.Join(folder, soname))
	return &Kit{folder, library}, err
}

// Remove deletes the folder.
func (k *Kit) Remove() { _ = os.RemoveAll(k.folder) }

func (k *Kit) path(name string) string { return filepath.Join(k.folder, name) }

// preloadable returns a path of the library without the two separators of LD_PRELOAD.
func (k *Kit) preloadable() string {
	if strings.ContainsAny(k.Library, ": ") {
		return k.path(soname)
	}
	return k.Library
}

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

func searchPath(entries ...string) string {
	return strings.Join(slices.DeleteFunc(entries, func(entry string) bool { return entry == "" }), ":")
}

// environment keeps the user's own LD_PRELOAD in front, where a sanitizer's runtime must be.
func (k *Kit) environment(preload bool) Environment {
	env := Environment(os.Environ()).
		With("PYTHREAD_LIBRARY", k.Library).
		With("PYTHONPATH", searchPath(k.folder, os.Getenv("PYTHONPATH")))
	if preload {
		env = env.With("LD_PRELOAD", searchPath(os.Getenv("LD_PRELOAD"), k.preloadable()))
	}
	return env
}

// Plan is how a command gets the library.
type Plan struct {
	Command     *Command
	Kit         *Kit
	Environment Environment
	// Summary says so in one line.
	Summary string
	// Python is the command's interpreter, or nil.
	Python *Interpreter
}

// Prepare plans a command. The caller must close the plan.
func Prepare(c *Command) (*Plan, error) {
	kit, err := NewKit()
	if err != nil {
		return nil, err
	}
	plan, err := kit.prepare(c)
	if err != nil {
		kit.Remove()
	}
	return plan, err
}

// Close removes the files that the plan needed.
func (p *Plan) Close() { p.Kit.Remove() }

// prepare fails rather than let an interpreter run on its stock locks.
func (k *Kit) prepare(c *Command) (*Plan, error) {
	name := place.Printable(filepath.Base(c.Path))
	if c.Linked {
		return &Plan{c, k, k.environment(true), name + " is linked to the library", nil}, nil
	}
	if c.python == "" {
		return &Plan{c, k, k.environment(true), name + " is neither a Python nor linked to the library; " +
			"the backend is replaced only in those that it starts", nil}, nil
	}
	found, err := k.Examine(c.python, false)
	if err != nil {
		return nil, err
	}
	if found.Mode == Stock {
		return nil, fmt.Errorf("cannot replace the locks of %s: %s", found, found.failures())
	}
	if option := c.isolatingOption(); option != "" && found.Mode == Install {
		return nil, fmt.Errorf("%s needs pythread.install(), which its option %s keeps out; run it without %[2]s",
			found, option)
	}
	if _, err := k.Remember(found); err != nil {
		return nil, err
	}
	return &Plan{c, k, k.environment(found.SurvivesPreload), found.Summary(), found}, nil
}

// Remember files an interpreter's mode for sitecustomize, and reports whether it is the first to.
func (k *Kit) Remember(found *Interpreter) (bool, error) {
	// A link appears whole or not at all, and only once.
	err := os.Symlink(string(found.Mode), filepath.Join(k.path("modes"), found.Identity))
	if errors.Is(err, fs.ErrExist) {
		return false, nil
	}
	return err == nil, err
}
