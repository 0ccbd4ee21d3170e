// Package headers compiles the public headers strictly, alone and beside CPython's.
package headers

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/project"
)

const source = "testdata/use.c"

var (
	strict   = []string{"-pedantic", "-Wall", "-Wextra", "-Werror"}
	pythread = project.Path("pythread.h")
	sync     = project.Path("pythread_sync.h")
)

// unit is one way to compile the source.
type unit struct {
	standard string
	includes []string
	flags    []string
}

func (u unit) compile(t *testing.T, more ...string) {
	t.Helper()
	compiler, language := project.CC, "c"
	if strings.Contains(u.standard, "++") {
		project.Need(t, "c++")
		compiler, language = project.CXX, "c++"
	}
	args := append([]string{"-std=" + u.standard}, u.flags...)
	for _, header := range u.includes {
		args = append(args, "-include", header)
	}
	compiler(slices.Concat(args, []string{"-x", language, source, "-x", "none"}, more)...).Run(t)
}

// run links the unit to the libraries, in their order, and returns what the program prints.
func (u unit) run(t *testing.T, home string, libraries ...[]string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "use")
	u.compile(t, append([]string{"-o", program}, slices.Concat(libraries...)...)...)
	return project.Command(program).With("PYTHONHOME=" + home).Run(t)
}

func TestAlone(t *testing.T) {
	t.Parallel()
	stricter := append([]string{"-Wundef", "-Wshadow", "-Wconversion", "-Wcast-qual"}, strict...)
	for _, standard := range []string{"c99", "c17", "c++11", "c++20"} {
		unit{standard, []string{pythread}, stricter}.compile(t, "-fsyntax-only")
		unit{standard, []string{sync}, stricter}.compile(t, "-fsyntax-only")
		twice := unit{standard, []string{sync, pythread, sync, pythread}, stricter}
		assert.Contains(t, twice.run(t, "", linkTo(project.Library())), "has native ids")
	}
}

// orders returns the orders of inclusion that differ: what matters is which header comes first.
func orders(python cpython) [][]string {
	return [][]string{
		{python.header(), pythread, sync},
		{pythread, python.header(), sync},
		{sync, python.header(), pythread},
	}
}

func (p cpython) flags(more ...string) []string {
	return slices.Concat(strict, p.includeFlags(), more)
}

func TestBesidePythonH(t *testing.T) {
	forEachCPython(t, cpython.hasHeaders, func(t *testing.T, python cpython) {
		for _, api := range []string{
			"-UPy_LIMITED_API",
			"-DPy_LIMITED_API=3", // has no Py_tss_t at all
			fmt.Sprintf("-DPy_LIMITED_API=%#x", python.Hex&^0xffff),
		} {
			for _, standard := range []string{"c99", "c++11"} {
				for _, includes := range orders(python) {
					unit{standard, includes, python.flags(api)}.compile(t, "-fsyntax-only")
				}
			}
		}
	})
}

// From 3.13 this header declares the joinable threads, so the compiler compares the signatures.
func TestBesideCPythonsInternalHeader(t *testing.T) {
	forEachCPython(t, cpython.hasHeaders, func(t *testing.T, python cpython) {
		internal := filepath.Join(python.Include, "internal", "pycore_pythread.h")
		if _, err := os.Stat(internal); err != nil {
			require.Less(t, python.Hex, 0x030c0000, "%v", err)
			return
		}
		flags := append(python.includeFlags(), "-Wall", "-Werror", "-DPy_BUILD_CORE")
		unit{"c11", []string{python.header(), internal, pythread}, flags}.compile(t, "-fsyntax-only")
		unit{"c11", []string{pythread, python.header(), internal}, flags}.compile(t, "-fsyntax-only")
	})
}

func TestAProgramWithBothAgreesWithCPython(t *testing.T) {
	ours := linkTo(project.Library())
	forEachCPython(t, cpython.canBeEmbedded, func(t *testing.T, python cpython) {
		theirs := linkTo(python.Library)
		alone := unit{"c11", []string{python.header()}, python.includeFlags()}
		facts := alone.run(t, python.Home, theirs)
		require.Contains(t, facts, "key: size")

		for _, includes := range orders(python)[:2] {
			for _, standard := range []string{"c99", "c++11"} {
				both := unit{standard, includes, python.flags()}
				assert.Equal(t, facts, both.run(t, python.Home, ours, theirs), "%v", both)
			}
		}
		limited := unit{"c99", orders(python)[0], python.flags("-DPy_LIMITED_API=0x03080000")}
		assert.Equal(t, facts, limited.run(t, python.Home, ours, theirs))

		// With libpython first, the program gets CPython's own PyThread_ functions.
		pythonFirst := unit{"c99", orders(python)[0], python.flags()}
		assert.Equal(t, facts, pythonFirst.run(t, python.Home, theirs, ours))
	})
}
