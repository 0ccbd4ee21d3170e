//go:build linux

package launch

import (
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

const soname = "libpythread.so.1"

// findLibrary returns the real path of the library that belongs to the tool at the given path.
func findLibrary(tool string) (string, error) {
	if chosen := os.Getenv("PYTHREAD_LIBRARY"); chosen != "" {
		if !isLibrary(chosen) {
			return "", fmt.Errorf("PYTHREAD_LIBRARY is %q, which is not libpythread", chosen)
		}
		return realPath(chosen)
	}
	home := filepath.Dir(tool)
	above := filepath.Dir(home)
	// The build folder, a wheel, and then the usual values of LIBDIR.
	folders := []string{home, above, filepath.Join(above, "lib"), filepath.Join(above, "lib64")}
	entries, _ := os.ReadDir(filepath.Join(above, "lib"))
	for _, entry := range entries {
		folders = append(folders, filepath.Join(above, "lib", entry.Name()))
	}
	for _, folder := range append(folders, filepath.SplitList(os.Getenv("LD_LIBRARY_PATH"))...) {
		if path := filepath.Join(folder, soname); filepath.IsAbs(path) && isLibrary(path) {
			return realPath(path)
		}
	}
	return "", fmt.Errorf("cannot find %s in %s or in %s; set PYTHREAD_LIBRARY to its path",
		soname, home, filepath.Join(above, "lib"))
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
