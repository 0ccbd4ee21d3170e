//go:build linux

package launch

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyTheInterpretersOwnOptionsIsolateIt(t *testing.T) {
	for options, want := range map[string]string{
		"": "", "app.py -I": "", "-m app -S": "", "-uc -I": "", "- -E": "", "-- -I": "", "-WI": "", "-X Ignored": "",
		"-I app.py": "-I", "-uBS": "-S", "-X dev -E": "-E", "-Wd -I": "-I", "--check-hash-based-pycs never -I": "-I",
	} {
		assert.Equal(t, want, (&Command{options: strings.Fields(options)}).isolatingOption(), options)
	}
}

func TestAnInterpreterThatMovedToPyMutexIsExplained(t *testing.T) {
	found := Interpreter{SharedCore: "/lib/libpython3.14.so", Preloaded: []Trial{
		{Name: "threading.Lock", Needed: true}, {Name: "buffered files", Reached: true},
	}}
	assert.False(t, sufficient(found.Preloaded))
	assert.Contains(t, found.explain(), "PyMutex")
	found.Preloaded[1].Reached = false
	assert.Contains(t, found.explain(), "libpython3.14.so binds")
}
