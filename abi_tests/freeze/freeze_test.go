// Package freeze holds the headers and the library to testdata/abi.txt, and to each other.
package freeze

import (
	"bytes"
	"debug/elf"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/cdecl"
	"libpythread/abi_tests/internal/project"
)

func publicDeclarations(t *testing.T) cdecl.Declarations {
	declared, err := cdecl.Read(project.Headers...)
	require.NoError(t, err)
	require.NotEmpty(t, declared.Functions)
	return declared
}

// privateFunctions returns the exports that only the Python package of the same release calls.
// They are free to change, so they are held only to their header and their prefix.
func privateFunctions(t *testing.T) (names []string) {
	headers := []string{"internal/pybinding/pybinding.h"}
	if isDirect(t) {
		headers = append(headers, "internal/cpython/cpython.h")
	}
	prototype := regexp.MustCompile(`(?m)^\w[\w *]*\b(pythread_py_\w+)\(`)
	for _, path := range headers {
		header, err := os.ReadFile(project.Path(path))
		require.NoError(t, err)
		for _, match := range prototype.FindAllSubmatch(header, -1) {
			names = append(names, string(match[1]))
		}
	}
	return names
}

func isDirect(t *testing.T) bool {
	content, err := os.ReadFile(project.Library())
	require.NoError(t, err)
	return !bytes.Contains(content, []byte(" (hosted)\x00"))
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

// currentFacts returns what testdata/abi.txt should say.
func currentFacts(t *testing.T) []string {
	facts := compiledFacts(t)
	sonames, err := openLibrary(t).DynString(elf.DT_SONAME)
	require.NoError(t, err)
	facts = append(facts, "soname "+strings.Join(sonames, " "))
	for _, symbol := range exports(t) {
		if !isFunction(symbol) {
			facts = append(facts, fmt.Sprintf("datum %s size %d", symbol.Name, symbol.Size))
		}
	}
	declared := publicDeclarations(t)
	for name, signature := range declared.Functions {
		facts = append(facts, "function "+name+signature.String())
	}
	for enum, values := range declared.Enums {
		for name, value := range values {
			facts = append(facts, fmt.Sprintf("enum %s %s %d", enum, name, value))
		}
	}
	return facts
}

func TestTheABIIsFrozen(t *testing.T) {
	facts := currentFacts(t)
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
	declared := publicDeclarations(t)
	names := declared.Macros
	for _, tag := range declared.Structs {
		names = append(names, strings.TrimPrefix(tag, "_"))
	}
	assert.Subset(t, names, append(noABI, "pythread_lock"))
	assert.Empty(t, lacking(names, append(described, noABI...)), "add these to testdata/describe.c")
}

func TestTheExportsAreWhatTheHeadersDeclare(t *testing.T) {
	functions := publicDeclarations(t).Functions
	declared := slices.AppendSeq(privateFunctions(t), maps.Keys(functions))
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
	quick := quickAliases(t)
	for name, signature := range functions {
		if !slices.Contains(quick, name) {
			assert.Equal(t, signature.String(), defined[name].String(), name)
		}
	}
}

// quickAliases returns the exports that are Go functions under a second name. They have no C
// signature to compare, except in the hosted build.
func quickAliases(t *testing.T) (names []string) {
	symbols, err := openLibrary(t).Symbols()
	require.NoError(t, err)
	quick := map[uint64]bool{}
	for _, symbol := range symbols {
		if strings.HasPrefix(symbol.Name, "go_quick_") {
			quick[symbol.Value] = true
		}
	}
	for _, export := range exports(t) {
		if quick[export.Value] {
			names = append(names, export.Name)
		}
	}
	return names
}

func TestTheLibraryNeedsOnlyLibc(t *testing.T) {
	needed, err := openLibrary(t).ImportedLibraries()
	require.NoError(t, err)
	for _, name := range needed {
		assert.Regexp(t, `^(libc|libpthread|libdl|ld-linux[-\w]*)\.so\b`, name)
	}
}

// musl has none for a library that is opened late, and glibc only a little, which others use up.
func TestTheDirectBuildAsksForNoStaticTLS(t *testing.T) {
	flags, err := openLibrary(t).DynValue(elf.DT_FLAGS)
	require.NoError(t, err)
	require.Len(t, flags, 1)
	asks := elf.DynFlag(flags[0])&elf.DF_STATIC_TLS != 0
	assert.Equal(t, !isDirect(t), asks, "only a live Go runtime may use initial-exec storage")
}
