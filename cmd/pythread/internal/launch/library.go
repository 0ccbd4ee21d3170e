//go:build linux

package launch

import (
	"debug/elf"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const soname = "libpythread.so.1"

// findLibrary returns the real path of the library that belongs to this tool, of the given version.
func findLibrary(version string) (string, error) {
	if chosen := os.Getenv("PYTHREAD_LIBRARY"); chosen != "" {
		if !isLibrary(chosen) {
			return "", fmt.Errorf("PYTHREAD_LIBRARY is %q, which is not libpythread", chosen)
		}
		return realPath(chosen)
	}
	tool, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("cannot find this program's own file: %w", err)
	}
	home := filepath.Dir(tool)
	prefix := filepath.Dir(home)
	folders := slices.Concat([]string{home}, wheelFolders(prefix, version), installFolders(prefix),
		filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")))
	for _, folder := range folders {
		if path := filepath.Join(folder, soname); filepath.IsAbs(path) && isLibrary(path) {
			return realPath(path)
		}
	}
	return "", fmt.Errorf("cannot find %s in %s or in %s; set PYTHREAD_LIBRARY to its path",
		soname, home, filepath.Join(prefix, "lib"))
}

// wheelFolders lists where this version's Python package is installed under a prefix. The Pythons
// that share a prefix such as ~/.local may each have another version.
func wheelFolders(prefix, version string) (folders []string) {
	metadata := "libpythread-" + version + ".dist-info"
	// The second is for pip install --target.
	for _, pattern := range []string{"lib*/python*/*-packages/" + metadata, metadata} {
		for _, found := range below(prefix, pattern) {
			folders = append(folders, filepath.Join(filepath.Dir(found), "pythread"))
		}
	}
	return folders
}

// installFolders lists a prefix, and the usual values of LIBDIR in it.
func installFolders(prefix string) []string {
	return append([]string{prefix, filepath.Join(prefix, "lib"), filepath.Join(prefix, "lib64")},
		below(prefix, "lib/*")...)
}

// below returns the paths that match a pattern in a folder, whose own name is no pattern.
func below(folder, pattern string) []string {
	paths, _ := fs.Glob(os.DirFS(folder), pattern)
	for i, path := range paths {
		paths[i] = filepath.Join(folder, path)
	}
	return paths
}

func realPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

func isLibrary(path string) bool { return namesLibrary(path, elf.DT_SONAME) }

// namesLibrary reports whether a file is ELF, and has the library's name under a dynamic tag.
func namesLibrary(path string, tag elf.DynTag) bool {
	file, err := elf.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	names, _ := file.DynString(tag)
	return slices.Contains(names, soname)
}
