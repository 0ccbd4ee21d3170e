// Package consumers builds and runs a program outside the checkout, in each way that the library
// can be found.
package consumers

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/project"
)

// scratch returns a folder that does not exist yet, on a path with a space.
func scratch(t *testing.T, name string) string {
	parent, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)
	return filepath.Join(parent, "the "+name)
}

func read(t *testing.T, elements ...string) string {
	content, err := os.ReadFile(filepath.Join(elements...))
	require.NoError(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o644))
}

// files returns the mode of each file and link under a folder.
func files(t *testing.T, folder string) map[string]string {
	found := map[string]string{}
	require.NoError(t, fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			found[path] = info.Mode().String()
		}
		return err
	}))
	return found
}

// installedFiles is what either kind of install puts under its prefix.
func installedFiles(libdir string) map[string]string {
	const program, data, link = "-rwxr-xr-x", "-rw-r--r--", "Lrwxrwxrwx"
	installed := map[string]string{
		"bin/pythread":                     program,
		"include/pythread/pythread.h":      data,
		"include/pythread/pythread_sync.h": data,
	}
	for name, mode := range map[string]string{
		"libpythread.so.1":                           program,
		"libpythread.so":                             link,
		"pkgconfig/pythread.pc":                      data,
		"cmake/pythread/pythreadConfig.cmake":        data,
		"cmake/pythread/pythreadConfigVersion.cmake": data,
	} {
		installed[libdir+"/"+name] = mode
	}
	return installed
}

func version(t *testing.T) string {
	definition := regexp.MustCompile(`define PYTHREAD_VERSION "(.*)"`)
	return definition.FindStringSubmatch(read(t, project.Path("pythread.h")))[1]
}

// makeTarget runs a target of the checkout's Makefile on what is built already.
func makeTarget(args ...string) project.Cmd {
	return project.Command("make", append([]string{"--old-file=all"}, args...)...).In(project.Path())
}

func cmake(t *testing.T, args ...string) project.Cmd {
	project.Need(t, "cmake")
	return project.Command("cmake", args...)
}

// newConsumer returns a copy of the consumer's project.
func newConsumer(t *testing.T) string {
	folder := scratch(t, "consumer")
	require.NoError(t, os.CopyFS(folder, os.DirFS("testdata")))
	return folder
}

// runConsumer checks that the program runs on the library in libdir, and returns its version.
func runConsumer(t *testing.T, program project.Cmd, libdir string) string {
	t.Helper()
	lines := project.Lines(program.Run(t))
	require.Len(t, lines, 2)
	assert.Contains(t, lines[0], version(t)+" (")
	assert.Equal(t, filepath.Join(libdir, "libpythread.so.1"), lines[1])
	return lines[0]
}

// consumeWithPkgConfig builds and runs the consumer on an installed library.
func consumeWithPkgConfig(t *testing.T, libdir string, env ...string) {
	t.Helper()
	project.Need(t, "pkg-config")
	env = append(env, "PKG_CONFIG_PATH="+filepath.Join(libdir, "pkgconfig"))
	project.Command("pkg-config", "--exact-version="+version(t), "pythread").With(env...).Run(t)
	folder := newConsumer(t)
	project.Command("make").In(folder).With(env...).Run(t)
	program := project.Command(filepath.Join(folder, "consumer"))
	runConsumer(t, program.With("LD_LIBRARY_PATH="+libdir), libdir)
}

// buildWithCMake builds a project, and returns its build folder.
func buildWithCMake(t *testing.T, source string, options ...string) string {
	t.Helper()
	build := scratch(t, "build")
	cmake(t, append([]string{"-S", source, "-B", build}, options...)...).Run(t)
	cmake(t, "--build", build, "--parallel", "2").Run(t)
	return build
}

func consumerIn(build string) project.Cmd {
	return project.Command(filepath.Join(build, "consumer")).With("LD_LIBRARY_PATH=")
}

// consumeWithFindPackage builds and runs the consumer on an installed library.
func consumeWithFindPackage(t *testing.T, libdir, option string) {
	t.Helper()
	runConsumer(t, consumerIn(buildWithCMake(t, newConsumer(t), option)), libdir)
}

// runInstalledCommand checks that the pythread command finds the library that came with it.
func runInstalledCommand(t *testing.T, prefix, libdir string) {
	t.Helper()
	command := project.Command(filepath.Join(prefix, "bin/pythread"), "run", "--", "cat", "/proc/self/maps")
	maps := command.With("PYTHREAD_LIBRARY=", "LD_LIBRARY_PATH=").Run(t)
	assert.Contains(t, maps, filepath.Join(libdir, "libpythread.so.1"))
}
