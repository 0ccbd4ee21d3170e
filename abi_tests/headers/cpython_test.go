package headers

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/project"
)

// cpython is an installed interpreter with its headers.
type cpython struct {
	Version string
	Hex     int
	Include string
	Library string // the shared libpython, which need not exist
	Home    string
}

const describeCPython = `
import json, os, platform, sys, sysconfig
library = os.path.join(*sysconfig.get_config_vars("LIBDIR", "INSTSONAME"))
print(json.dumps(dict(Version=platform.python_version(), Hex=sys.hexversion, Library=library,
                      Include=sysconfig.get_path("include"), Home=sys.base_prefix)))
`

// forEachCPython runs a test, in parallel, for each CPython from 3.8 that has what it needs.
func forEachCPython(t *testing.T, has func(cpython) bool, test func(*testing.T, cpython)) {
	t.Parallel()
	found := 0
	finder := project.Python(project.Path("python_tests", "interpreters.py"))
	for _, path := range project.Lines(finder.Run(t)) {
		var python cpython
		description := project.Command(path, "-I", "-c", describeCPython).Run(t)
		require.NoError(t, json.Unmarshal([]byte(description), &python))
		if has(python) {
			found++
			t.Run(python.Version, func(t *testing.T) {
				t.Parallel()
				test(t, python)
			})
		}
	}
	if found == 0 {
		project.Skip(t, "no CPython has its headers and library installed; on Debian: apt-get install python3-dev")
	}
}

func (p cpython) header() string { return filepath.Join(p.Include, "Python.h") }

func (p cpython) hasHeaders() bool {
	_, err := os.Stat(p.header())
	return err == nil
}

func (p cpython) canBeEmbedded() bool {
	_, err := os.Stat(p.Library)
	return err == nil && filepath.Ext(p.Library) != ".a" && p.hasHeaders()
}

// includeFlags adds the folder above, where a Debian Python that was only unpacked has pyconfig.h.
func (p cpython) includeFlags() []string {
	return []string{"-I", p.Include, "-idirafter", filepath.Dir(p.Include)}
}

func linkTo(library string) []string {
	return []string{library, "-Wl,-rpath," + filepath.Dir(library)}
}
