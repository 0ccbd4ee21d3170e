package consumers

import (
	"debug/elf"
	"debug/pe"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/project"
)

func git(folder string, args ...string) project.Cmd {
	identity := []string{"-c", "user.name=test", "-c", "user.email=test@example.invalid"}
	return project.Command("git", append(identity, args...)...).In(folder).
		With("GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
}

// newRepository commits a copy of the sources as they are now. Nothing may write to it.
func newRepository(t *testing.T) string {
	project.Need(t, "git")
	folder := scratch(t, "source")
	entries, err := os.ReadDir(project.Path())
	require.NoError(t, err)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, "."):
		case !entry.IsDir():
			write(t, filepath.Join(folder, name), read(t, project.Path(name)))
		case slices.Contains([]string{"c_tests", "cmake", "cmd", "core", "internal", "python"}, name):
			require.NoError(t, os.CopyFS(filepath.Join(folder, name), os.DirFS(project.Path(name))))
		}
	}
	git(folder, "init", "--quiet", "--initial-branch=main").Run(t)
	git(folder, "add", ".").Run(t)
	git(folder, "commit", "--quiet", "--message=sources").Run(t)
	t.Cleanup(func() { assertUntouched(t, folder) })
	return folder
}

func assertUntouched(t *testing.T, repository string) {
	assert.Empty(t, git(repository, "status", "--porcelain", "--ignored").Run(t))
}

// buildOption asks CMake for the build that make was asked for.
func buildOption() string {
	if os.Getenv("BUILD") == "hosted" {
		return "-DPYTHREAD_HOSTED=ON"
	}
	return "-DPYTHREAD_HOSTED=OFF"
}

func machineCode(t *testing.T, library string) string {
	file, err := elf.Open(library)
	require.NoError(t, err)
	defer func() { assert.NoError(t, file.Close()) }()
	code, err := file.Section(".text").Data()
	require.NoError(t, err)
	return string(code)
}

func TestCMakeBuildsTestsAndInstalls(t *testing.T) {
	t.Parallel()
	build := buildWithCMake(t, newRepository(t), buildOption(), "-DCMAKE_INSTALL_LIBDIR=lib")
	assert.True(t, machineCode(t, project.Path("build/libpythread.so")) ==
		machineCode(t, filepath.Join(build, "libpythread.so")), "make and CMake built different code")
	assert.NotContains(t, cmake(t, "--build", build).Run(t), "Building", "nothing had changed")

	ctest := []string{"--test-dir", build, "--no-tests=error", "--output-on-failure"}
	if testing.Short() {
		ctest = append(ctest, "--tests-information", "1,,25")
	}
	assert.Contains(t, project.Command("ctest", ctest...).Run(t), "Passed")

	prefix := scratch(t, "R&D prefix")
	libdir := filepath.Join(prefix, "lib")
	cmake(t, "--install", build, "--prefix", prefix).Run(t)
	assert.Equal(t, installedFiles("lib"), files(t, prefix))
	require.NoError(t, os.RemoveAll(build))
	runInstalledCommand(t, prefix, libdir)
	consumeWithPkgConfig(t, libdir)
	consumeWithFindPackage(t, libdir, "-DCMAKE_PREFIX_PATH="+prefix)

	stage := t.TempDir()
	makeTarget("install", "DESTDIR="+stage, "PREFIX="+prefix).Run(t)
	for name, mode := range installedFiles("lib") {
		if mode == "-rw-r--r--" {
			assert.Equal(t, read(t, stage, prefix, name), read(t, prefix, name), name)
		}
	}
}

func TestAddSubdirectory(t *testing.T) {
	t.Parallel()
	source := newRepository(t)
	write(t, filepath.Join(source, "../go.work"), "go 1.26\n") // of the project that vendors it
	options := []string{"-DSUBDIRECTORY=" + source, buildOption()}
	if _, err := exec.LookPath("ninja"); err == nil {
		options = append(options, "-GNinja")
	}
	build := buildWithCMake(t, newConsumer(t), options...)
	libdir := filepath.Join(build, "pythread")
	runConsumer(t, consumerIn(build), libdir)

	if testing.Short() {
		return // the rest compiles everything again
	}
	cmake(t, build, "-DPYTHREAD_HOSTED=ON").Run(t)
	cmake(t, "--build", build).Run(t)
	assert.Equal(t, version(t)+" (hosted)", runConsumer(t, consumerIn(build), libdir))
}

func TestCMakeKeepsACompilersArgumentsApart(t *testing.T) {
	t.Parallel()
	for _, form := range []struct{ variable, option string }{
		{"CC=", "-DCMAKE_C_COMPILER=cc;-pipe;-fno-common"},
		{"CC=cc -pipe -fno-common", "-DBUILD_TESTING=OFF"},
	} {
		build := scratch(t, "build")
		cmake(t, "-S", project.Path(), "-B", build, "-GUnix Makefiles", form.option).With(form.variable).Run(t)
		assert.Regexp(t, `-cc=\S*cc +-pipe -fno-common`, read(t, build, "CMakeFiles/pythread_library.dir/build.make"))
	}
}

func TestFetchContent(t *testing.T) {
	t.Parallel()
	address := url.URL{Scheme: "file", Path: newRepository(t)}
	build := buildWithCMake(t, newConsumer(t), "-DGIT_URL="+address.String(), buildOption())
	runConsumer(t, consumerIn(build), filepath.Join(build, "_deps/pythread-build"))
	assertUntouched(t, filepath.Join(build, "_deps/pythread-src"))

	// A dependency adds nothing to its consumer's tests or install.
	assert.Contains(t, project.Command("ctest", "--show-only").In(build).Run(t), "Total Tests: 0")
	assert.NoDirExists(t, filepath.Join(build, "_deps/pythread-build/CMakeFiles/suite.dir"))
	prefix := scratch(t, "prefix")
	cmake(t, "--install", build, "--prefix", prefix).Run(t)
	assert.Len(t, files(t, prefix), 1)
}

// crossOptions skips the test in a short run.
func crossOptions(t *testing.T, system, processor, compiler string) []string {
	if testing.Short() {
		t.Skip("make test-abi-long runs the cross builds")
	}
	t.Parallel()
	project.Need(t, compiler)
	return []string{
		buildOption(), "-DCMAKE_SYSTEM_NAME=" + system, "-DCMAKE_SYSTEM_PROCESSOR=" + processor,
		"-DCMAKE_C_COMPILER=" + compiler,
	}
}

func TestCMakeCrossCompilesForArm64(t *testing.T) {
	options := crossOptions(t, "Linux", "aarch64", "aarch64-linux-gnu-gcc")
	build := buildWithCMake(t, newRepository(t), options...)
	for _, name := range []string{"libpythread.so", "pythread", "suite"} {
		file, err := elf.NewFile(strings.NewReader(read(t, build, name)))
		require.NoError(t, err)
		assert.Equal(t, elf.EM_AARCH64, file.Machine, name)
	}
}

func TestCMakeCrossCompilesForWindows(t *testing.T) {
	options := crossOptions(t, "Windows", "AMD64", "x86_64-w64-mingw32-gcc")
	build := buildWithCMake(t, newRepository(t), options...)
	suite, err := pe.NewFile(strings.NewReader(read(t, build, "suite.exe")))
	require.NoError(t, err)
	imports, err := suite.ImportedSymbols()
	require.NoError(t, err)
	assert.Contains(t, imports, "PyThread_allocate_lock:pythread.dll")
	assert.FileExists(t, filepath.Join(build, "pythread.dll"))
}
