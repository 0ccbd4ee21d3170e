// Package freeze holds the headers and the library to testdata/abi.txt, and to each other.
package freeze

import (
	"debug/elf"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/cdecl"
	"libpythread/abi_tests/internal/project"
)

// privatePrefixes gives, for each header that is not installed, the start of the names that it
// may add to the exports. Those are free to change between releases.
var privatePrefixes = map[string]string{}

func declaredIn(t *testing.T, headers ...string) cdecl.Declarations {
	declared, err := cdecl.Read(headers...)
	require.NoError(t, err)
	require.NotEmpty(t, declared.Functions)
	return declared
}

// allFunctions returns the public and the private functions.
func allFunctions(t *testing.T) map[string]cdecl.Signature {
	functions := declaredIn(t, project.Headers...).Functions
	for header, prefix := range privatePrefixes {
		for name, signature := range declaredIn(t, header).Functions {
			assert.True(t, strings.HasPrefix(name, prefix), "%s declares %s", header, name)
			functions[name] = signature
		}
	}
	return functions
}

func openLibrary(t *testing.T) *elf.File {
	library, err := elf.Open(project.Library())
	require.NoError(t, err, "make test-abi builds the library")
	t.Cleanup(func() { assert.NoError(t, library.Close()) })
	return library
}

// exports returns the symbols that the library defines for others.
func exports(t *testing.T) []elf.Symbol {
	symbols, err := openLibrary(t).DynamicSymbols()
	require.NoError(t, err)
	return slices.DeleteFunc(symbols, func(symbol elf.Symbol) bool {
		return symbol.Section == elf.SHN_UNDEF || elf.ST_BIND(symbol.Info) == elf.STB_LOCAL
	})
}

func isFunction(symbol elf.Symbol) bool { return elf.ST_TYPE(symbol.Info) == elf.STT_FUNC }

// compiledFacts returns the lines of testdata/describe.c.
func compiledFacts(t *testing.T) []string {
	program := filepath.Join(t.TempDir(), "describe")
	project.CC("-Wall", "-Wextra", "-Werror", "-I", project.Path(), "-o", program,
		"testdata/describe.c").Run(t)
	return project.Lines(project.Command(program).Run(t))
}

func TestTheABIIsFrozen(t *testing.T) {
	facts := compiledFacts(t)
	sonames, err := openLibrary(t).DynString(elf.DT_SONAME)
	require.NoError(t, err)
	facts = append(facts, "soname "+strings.Join(sonames, " "))
	for _, symbol := range exports(t) {
		if !isFunction(symbol) {
			facts = append(facts, fmt.Sprintf("datum %s size %d", symbol.Name, symbol.Size))
		}
	}
	declared := declaredIn(t, project.Headers...)
	for name, signature := range declared.Functions {
		facts = append(facts, "function "+name+signature.String())
	}
	for enum, values := range declared.Enums {
		for name, value := range values {
			facts = append(facts, fmt.Sprintf("enum %s %s %d", enum, name, value))
		}
	}

	text, err := os.ReadFile("testdata/abi.txt")
	require.NoError(t, err)
	frozen := slices.DeleteFunc(project.Lines(string(text)), func(line string) bool {
		return strings.HasPrefix(line, "#")
	})
	assert.Empty(t, lacking(frozen, facts), "these no longer hold, which breaks the ABI")
	assert.Empty(t, lacking(facts, frozen), "these are new: add them to testdata/abi.txt")
}

// lacking returns, one to a line, the members of all that are not in some.
func lacking(all, some []string) string {
	missing := slices.DeleteFunc(slices.Sorted(slices.Values(all)), func(line string) bool {
		return slices.Contains(some, line)
	})
	return strings.Join(missing, "\n")
}

func TestEveryStructAndMacroIsDescribed(t *testing.T) {
	described := strings.FieldsFunc(strings.Join(compiledFacts(t), " "), func(r rune) bool {
		return r == ' ' || r == '('
	})
	noABI := []string{
		"LIBPYTHREAD_PYTHREAD_H", "LIBPYTHREAD_PYTHREAD_SYNC_H", "Py_PYTHREAD_H",
		"PYTHREAD_VERSION", "PYTHREAD_NORETURN", "PY_HAVE_THREAD_NATIVE_ID",
	}
	declared := declaredIn(t, project.Headers...)
	names := declared.Macros
	for _, tag := range declared.Structs {
		names = append(names, strings.TrimPrefix(tag, "_"))
	}
	assert.Subset(t, names, append(noABI, "pythread_lock"))
	assert.Empty(t, lacking(names, append(described, noABI...)), "add these to testdata/describe.c")
}

func TestTheExportsAreWhatTheHeadersDeclare(t *testing.T) {
	functions := allFunctions(t)
	declared := slices.Collect(maps.Keys(functions))
	var exported []string
	for _, symbol := range exports(t) {
		if isFunction(symbol) {
			exported = append(exported, symbol.Name)
		}
	}
	assert.Empty(t, lacking(exported, declared), "exported, but in no header")
	assert.Empty(t, lacking(declared, exported), "declared, but not exported")

	defined, err := cdecl.Defined(project.Library())
	require.NoError(t, err)
	for name, signature := range functions {
		assert.Equal(t, signature.String(), defined[name].String(), name)
	}
}

func TestTheLibraryNeedsOnlyLibc(t *testing.T) {
	needed, err := openLibrary(t).ImportedLibraries()
	require.NoError(t, err)
	for _, name := range needed {
		assert.Regexp(t, `^(libc|libpthread|libdl|ld-linux[-\w]*)\.so\b`, name)
	}
}
