//go:build linux

package explore

import (
	"bytes"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/core/schedule"
)

// versionOne is a file as release 1.1.0 wrote it. Every later release must read it.
func versionOne(t *testing.T) []byte {
	content, err := os.ReadFile("../../../../python_tests/explore/programs/version-1.schedule")
	require.NoError(t, err)
	return content
}

func TestVersionOneIsReadAndWritten(t *testing.T) {
	saved, err := Parse(versionOne(t))
	require.NoError(t, err)
	assert.Equal(t, []string{"python3.14", "stock.py"}, saved.Command)
	assert.Equal(t, Symptom{Raised, "IndexError", Line{"stock.py", 10}}, saved.Symptom)
	require.Len(t, saved.Switches, 1)
	assert.Equal(t, "sell", saved.Switches[0].Place.Function)
	assert.Equal(t, string(versionOne(t)), string(saved.Format()))

	fromWindows, err := Parse(bytes.ReplaceAll(versionOne(t), []byte("\n"), []byte("\r\n")))
	require.NoError(t, err)
	assert.Equal(t, saved, fromWindows)
}

func TestAnyTextSurvives(t *testing.T) {
	const odd = "a \"b\"\r\nend \xff é"
	line := Line{odd, 7}
	saved := &Saved{
		Python: "3.14.2t", Directory: odd, Command: []string{"python", "", odd}, HashSeed: 1<<32 - 1, RandomSeed: 2,
		Preload: []string{"a", "b.c"}, MaxSteps: 1 << 40, MaxSkips: 3, Timeout: 1500 * time.Millisecond,
		Sources: map[string]string{odd: "00"}, Symptom: Symptom{Slow, "", Line{}},
		Switches: []Switch{{Point{2, Place{line, odd, 4}, schedule.AtLock, 5}, 3}, {Point{Thread: 1, Kind: schedule.AtEnd}, 2}},
		Path:     slices.Repeat([]Visit{{1, line}, {1, line}, {2, line}}, 30),
	}
	read, err := Parse(saved.Format())
	require.NoError(t, err)
	assert.Equal(t, saved, read)
}

func TestEveryCutAndEveryChangedByteIsRefused(t *testing.T) {
	whole := versionOne(t)
	for i := range len(whole) - 1 {
		_, err := Parse(whole[:i])
		require.Error(t, err, "cut at %d", i)
		for _, bit := range []byte{1, 2, 0x40} {
			changed := slices.Clone(whole)
			changed[i] ^= bit
			_, err = Parse(changed)
			require.Error(t, err, "changed at %d", i)
		}
	}
}

func TestAnErrorSaysWhatIsWrong(t *testing.T) {
	for _, each := range [][3]string{
		{"pythread schedule 1", "hello", "is not a schedule file"},
		{"schedule 1", "schedule 2", "of version 2, and this pythread reads only version 1"},
		{"seeds ", "seeds x", `at line 5: "x1" stands where a number belongs`},
		{"limits 0 0 0", "limits 0", "at line 6: it ends too soon"},
		{"limits 0 0 0", "limits 0 0 0 0", `"0" is left over`},
		{"limits", "bounds", `no line starts with "bounds"`},
		{"instruction", "whim", `"whim" is not one of`},
		{`"IndexError"`, `"KeyError"`, "checksum"},
		{"\nend ", "\n", "cut short"},
	} {
		_, err := Parse(bytes.Replace(versionOne(t), []byte(each[0]), []byte(each[1]), 1))
		assert.ErrorContains(t, err, each[2])
	}
}
