//go:build linux

package remote

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/internal/cpython/layout"
)

// truth is what testdata/subject.py says of its thread.
type truth struct {
	Ident uint64
	Name  string
	Stack []string
}

func startSubject(t *testing.T, python string) (*Process, truth) {
	limit, cancel := context.WithTimeout(context.Background(), time.Minute)
	subject := exec.CommandContext(limit, python, "testdata/subject.py")
	subject.Stderr = os.Stderr
	_, err := subject.StdinPipe()
	require.NoError(t, err)
	output, err := subject.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, subject.Start())
	t.Cleanup(func() {
		cancel()
		_ = subject.Wait()
	})
	var told truth
	require.NoError(t, json.NewDecoder(output).Decode(&told))
	process, err := Open(subject.Process.Pid)
	require.NoError(t, err)
	t.Cleanup(process.Close)
	return process, told
}

func TestEveryPythonReadsAsItDescribesItself(t *testing.T) {
	found, err := exec.Command("python3", "../../../python_tests/interpreters.py").Output()
	require.NoError(t, err)
	require.NotEmpty(t, found)
	for _, python := range strings.Fields(string(found)) {
		t.Run(python, func(t *testing.T) {
			process, told := startSubject(t, python)
			states := process.States()
			require.Len(t, states, 2)
			state := states[slices.IndexFunc(states, func(s State) bool { return s.Ident == told.Ident })]
			assert.Equal(t, told.Name, state.Thread().Attribute("_name").Text())
			assert.EqualValues(t, 5000, process.Number(state.GIL.Start, 8), "the switch interval")
			assert.False(t, state.HoldsGIL())

			frames := state.Stack()
			var stack []string
			for i, frame := range frames {
				stack = append(stack, fmt.Sprintf("%s:%d %s", frame.File, frame.Line, frame.Function))
				assert.Equal(t, i == 1, frame.EntersWith, frame.Function)
				assert.Equal(t, i == 1, frame.Suspendable, frame.Function)
			}
			require.Equal(t, told.Stack, stack)
			checkVariables(t, frames[1])
			checkRefusals(t, process)
		})
	}
}

func checkVariables(t *testing.T, frame Frame) {
	few := frame.Variable("few")
	assert.Equal(t, "Bag", few.Type())
	assert.Equal(t, few, frame.Variable("reference").Referent())
	assert.EqualValues(t, -1<<40-5, few.Attribute("number").Int())
	assert.Equal(t, "naïve \U0001f9f5", few.Attribute("text").Text())
	assert.Equal(t, 2, few.Attribute("deque").Len())
	for name, want := range map[string][]int64{"items": {1, 2, 3}, "queue": {9, 10, 11}} {
		var got []int64
		for _, item := range few.Attribute(name).Items() {
			got = append(got, item.Int())
		}
		assert.Equal(t, want, got, name)
	}
	assert.EqualValues(t, 299, frame.Variable("many").Attribute("name299").Int())
	assert.False(t, few.Attribute("absent.too").Exists())
}

// checkRefusals changes single words of what the checks at load read.
func checkRefusals(t *testing.T, process *Process) {
	var pid int
	_, _ = fmt.Sscanf(process.file.Name(), "/proc/%d", &pid)
	symbols, header := findSymbols(pid), process.python.Header
	changes := map[string][2]uintptr{
		"a larger header": {symbols.CodeType + header - 8, 0},
		"a larger class":  {symbols.TypeType + header + 16, 2000},
		"a larger string": {symbols.StringType + header + 16, 200},
	}
	if process.python.Minor >= 11 {
		changes["a later release"] = [2]uintptr{symbols.Version, 0x031000f0}
		changes["a larger code object"] = [2]uintptr{symbols.CodeType + header + 16, 400}
	}
	if process.python.Minor >= 13 {
		changes["no cookie"] = [2]uintptr{symbols.Runtime, 0}
	}
	for name, change := range changes {
		var python layout.Python
		python.Fetch = func(address, size uintptr) uintptr {
			if address == change[0] {
				return change[1]
			}
			return process.Number(address, size)
		}
		assert.False(t, python.Learn(symbols), name)
		assert.Zero(t, python.Minor, name)
	}
}

func TestAProcessWithoutPythonIsRefused(t *testing.T) {
	_, err := Open(os.Getpid())
	assert.ErrorIs(t, err, ErrNoPython)
}
