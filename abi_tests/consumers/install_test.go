package consumers

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/project"
)

func TestMakeInstall(t *testing.T) {
	t.Parallel()
	prefix := scratch(t, "R&D prefix")
	libdir := filepath.Join(prefix, "lib")
	makeTarget("install", "PREFIX="+prefix).Run(t)
	makeTarget("install", "PREFIX="+prefix+"/").Run(t) // an upgrade
	assert.Equal(t, installedFiles("lib"), files(t, prefix))
	runInstalledCommand(t, prefix, libdir)
	consumeWithPkgConfig(t, libdir)
	consumeWithFindPackage(t, libdir, "-DCMAKE_PREFIX_PATH="+prefix)

	moved := scratch(t, "new place")
	require.NoError(t, os.Rename(prefix, moved))
	consumeWithFindPackage(t, filepath.Join(moved, "lib"), "-DCMAKE_PREFIX_PATH="+moved)
}

// sudo's PATH seldom has Go.
func TestMakeInstallAfterMakeNeedsNoGo(t *testing.T) {
	t.Parallel()
	prefix := scratch(t, "prefix")
	project.Command("make", "install", "PREFIX="+prefix, "GO=no-go-here").In(project.Path()).Run(t)
	assert.Equal(t, installedFiles("lib"), files(t, prefix))
}

func TestMakeInstallStagesUnderDestdir(t *testing.T) {
	t.Parallel()
	// Nothing else has this prefix, so an install that ignored DESTDIR would do no harm.
	prefix := filepath.Join(t.TempDir(), "usr")
	const multiarch = "lib/some-linux-gnu"
	for _, given := range []string{multiarch, filepath.Join(prefix, multiarch)} {
		stage := filepath.Join(t.TempDir(), "stage")
		libdir := filepath.Join(stage, prefix, multiarch)
		makeTarget("install", "DESTDIR="+stage, "PREFIX="+prefix, "LIBDIR="+given).Run(t)
		assert.NoDirExists(t, prefix)
		assert.Equal(t, installedFiles(multiarch), files(t, stage+prefix))
		assert.Contains(t, read(t, libdir, "pkgconfig/pythread.pc"), "libdir=${prefix}/"+multiarch+"\n")
		for name := range installedFiles(multiarch) {
			assert.False(t, strings.Contains(read(t, stage, prefix, name), stage), "%s names DESTDIR", name)
		}
		runInstalledCommand(t, stage+prefix, libdir)
		consumeWithPkgConfig(t, libdir, "PKG_CONFIG_SYSROOT_DIR="+stage)
		consumeWithFindPackage(t, libdir, "-Dpythread_DIR="+filepath.Join(libdir, "cmake/pythread"))
	}
}

func TestMakeInstallWithLibdirOutsideThePrefix(t *testing.T) {
	t.Parallel()
	libdir := scratch(t, "libraries")
	makeTarget("install", "PREFIX="+scratch(t, "prefix"), "LIBDIR="+libdir).Run(t)
	consumeWithPkgConfig(t, libdir)
	consumeWithFindPackage(t, libdir, "-Dpythread_DIR="+filepath.Join(libdir, "cmake/pythread"))
}

func TestMakeInstallRefusesARelativePrefix(t *testing.T) {
	t.Parallel()
	stage := t.TempDir()
	_, err := makeTarget("install", "DESTDIR="+stage+"/", "PREFIX=~/.local").Try()
	assert.ErrorContains(t, err, "must be an absolute path")
	assert.Empty(t, files(t, stage))
}

func TestMakeUninstallRemovesOnlyItsOwn(t *testing.T) {
	t.Parallel()
	stage, prefix := scratch(t, "stage"), t.TempDir()
	settings := []string{"DESTDIR=" + stage, "PREFIX=" + prefix, "LIBDIR=lib64"}
	write(t, filepath.Join(stage, prefix, "lib64/pkgconfig/other.pc"), "")
	before := files(t, stage)
	for _, target := range []string{"install", "uninstall", "uninstall"} {
		makeTarget(append(settings, target)...).Run(t)
	}
	assert.Equal(t, before, files(t, stage))
	assert.NoDirExists(t, filepath.Join(stage, prefix, "include/pythread"))
	assert.NoDirExists(t, filepath.Join(stage, prefix, "lib64/cmake/pythread"))
}

func TestFindPackageRefusesWhatCannotServe(t *testing.T) {
	t.Parallel()
	prefix := scratch(t, "prefix")
	makeTarget("install", "PREFIX="+prefix, "VERSION=1.2.3").Run(t)
	found := func(request string) bool {
		folder := t.TempDir()
		write(t, filepath.Join(folder, "CMakeLists.txt"), fmt.Sprintf(`
			cmake_minimum_required(VERSION 3.21)
			project(probe NONE)
			find_package(pythread %s QUIET PATHS "%s" NO_DEFAULT_PATH)
			message(STATUS "found: ${pythread_FOUND}")`, request, prefix))
		return strings.Contains(cmake(t, "-B", "build").In(folder).Run(t), "found: 1")
	}
	for _, request := range []string{"", "1", "1.2.3 EXACT", "0.9...<2", "1...1.2.3"} {
		assert.True(t, found(request), request)
	}
	for _, request := range []string{"0.9", "1.3", "2", "1.2 EXACT", "1...<1.2.3", "1.3...2"} {
		assert.False(t, found(request), request)
	}
	require.NoError(t, os.RemoveAll(filepath.Join(prefix, "include")))
	assert.False(t, found(""), "without its headers")
}

// As on a system where /lib is a link to /usr/lib.
func TestFindPackageThroughALinkedLibdir(t *testing.T) {
	t.Parallel()
	root := scratch(t, "root")
	makeTarget("install", "PREFIX="+filepath.Join(root, "usr")).Run(t)
	require.NoError(t, os.Symlink("usr/lib", filepath.Join(root, "lib")))
	consumeWithFindPackage(t, filepath.Join(root, "lib"), "-DCMAKE_PREFIX_PATH="+root)
}
