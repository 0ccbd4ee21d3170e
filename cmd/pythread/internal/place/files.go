//go:build linux

package place

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Origin is whose code a file is.
type Origin int

// The origins. All from Standard on are part of Python, or stand in for a part.
const (
	User      Origin = iota
	Installed        // in site-packages
	Standard
	Helper   // queue and the import system, which lock on their caller's behalf
	Plumbing // threading, and the pythread package
	Invented // what the interpreter puts between two frames
	origins
)

type file struct {
	name   string
	origin Origin
}

func (f *Finder) file(path string) file {
	found, known := f.files[path]
	if !known {
		found = f.classify(path)
		f.files[path] = found
	}
	return found
}

func (f *Finder) classify(path string) file {
	folder := filepath.Dir(path)
	name, origin := f.inLibrary(path)
	switch {
	case path == "<shim>", path == "__init__":
		return file{path, Invented}
	case strings.HasPrefix(path, "<frozen "):
		return file{Printable(path), Helper}
	case filepath.Base(folder) == "pythread" && exists(folder, "__init__.py"):
		return file{Printable("pythread/" + filepath.Base(path)), Plumbing}
	case origin == Standard && name == "threading.py":
		return file{name, Plumbing}
	case origin == Standard && (name == "queue.py" || name == "runpy.py"):
		return file{name, Helper}
	case origin == User:
		return file{f.shorten(path), User}
	default:
		return file{Printable(name), origin}
	}
}

// inLibrary returns a file's path within site-packages or the standard library, if it is in one.
func (f *Finder) inLibrary(path string) (string, Origin) {
	for folder := filepath.Dir(path); filepath.IsAbs(folder) && folder != "/"; folder = filepath.Dir(folder) {
		name, _ := filepath.Rel(folder, path)
		if base := filepath.Base(folder); base == "site-packages" || base == "dist-packages" || f.installedIn(folder)[name] {
			return name, Installed
		}
		if exists(folder, "threading.py") && exists(folder, "os.py") {
			return name, Standard
		}
	}
	return "", User
}

// installedIn returns the files that pip has put in a folder of any name, as it does with --target.
func (f *Finder) installedIn(folder string) map[string]bool {
	if f.installed[folder] == nil {
		f.installed[folder] = map[string]bool{}
		lists, _ := fs.Glob(os.DirFS(folder), "*.dist-info/RECORD")
		for _, list := range lists {
			for _, line := range f.Lines(Frame{Path: filepath.Join(folder, list)}) {
				name, _, _ := strings.Cut(line, ",")
				f.installed[folder][name] = true
			}
		}
	}
	return f.installed[folder]
}

func exists(folder, name string) bool {
	_, err := os.Stat(filepath.Join(folder, name))
	return err == nil
}

func (f *Finder) shorten(path string) string {
	if inside, err := filepath.Rel(f.folder, path); err == nil && filepath.IsLocal(inside) {
		path = inside
	}
	return Printable(strings.TrimPrefix(path, "./"))
}

// The program chooses its files' names, so one may be a device or a disk image.
const maxSourceBytes = 16 << 20

// Lines returns a frame's whole source file as it is on the disk now, or nil.
func (f *Finder) Lines(frame Frame) []string {
	lines, known := f.lines[frame.Path]
	if !known {
		if info, err := os.Stat(frame.Path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && info.Size() <= maxSourceBytes {
			text, _ := os.ReadFile(frame.Path)
			lines = strings.Split(strings.ReplaceAll(string(text), "\t", "    "), "\n")
		}
		f.lines[frame.Path] = lines
	}
	return lines
}

const maxSourceWidth = 160

// Source returns a frame's line, printable and without its indentation, or "".
func (f *Finder) Source(frame Frame) string {
	lines := f.Lines(frame)
	if frame.Line < 1 || frame.Line > len(lines) {
		return ""
	}
	line := []rune(Printable(strings.TrimSpace(lines[frame.Line-1])))
	if len(line) > maxSourceWidth {
		line = append(line[:maxSourceWidth], []rune("...")...)
	}
	return string(line)
}
