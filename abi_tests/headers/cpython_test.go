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

// forEachCPython runs a test, in parallel, for each CPython from 3.8 whose headers are installed.
func forEachCPython(t *testing.T, test func(*testing.T, cpython)) {
	t.Parallel()
	found := 0
	finder := project.Python(project.Path("python_tests", "interpreters.py"))
	for _, path := range project.Lines(finder.Run(t)) {
		var python cpython
		description := project.Command(path, "-I", "-c", describeCPython).Run(t)
		require.NoError(t, json.Unmarshal([]byte(description), &python))
		if _, err := os.Stat(python.header()); err == nil {
			found++
			t.Run(python.Version, func(t *testing.T) {
				t.Parallel()
				test(t, python)
			})
		}
	}
	if found == 0 {
		project.Skip(t, "no CPython has its headers installed")
	}
}

func (p cpython) header() string { return filepath.Join(p.Include, "Python.h") }

// linkFlags skips the test if there is no shared libpython.
func (p cpython) linkFlags(t *testing.T) []string {
	if _, err := os.Stat(p.Library); err != nil || filepath.Ext(p.Library) == ".a" {
		project.Skip(t, "CPython "+p.Version+" has no shared library")
	}
	return linkTo(p.Library)
}

func linkTo(library string) []string {
	return []string{library, "-Wl,-rpath," + filepath.Dir(library)}
}
