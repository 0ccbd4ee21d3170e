//go:build interleave

// Package planted shows that the checker finds bugs, by planting some in a build of core.
package planted

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// bug replaces right with wrong in one file of core. The scenarios that caughtBy selects must then
// fail, with a message that matches as.
type bug struct {
	name, file   string
	right, wrong string
	caughtBy, as string
}

var report = regexp.MustCompile(`failure: (.*)\n.*\n\s*replay: .* -run "(.*)" -schedule (\S+)`)

func TestPlantedBugsAreCaught(t *testing.T) {
	for _, b := range bugs {
		t.Run(b.name, func(t *testing.T) {
			t.Parallel()
			scenarios := b.build(t)

			output, err := run(scenarios, "-test.failfast", "-test.run", b.caughtBy)
			require.Error(t, err, "the checker missed the bug:\n%s", output)
			found := report.FindStringSubmatch(output)
			require.NotNil(t, found, "no failure was reported:\n%s", output)
			message, scenario, schedule := found[1], found[2], found[3]
			require.Regexp(t, b.as, message, output)
			require.NotContains(t, message, "does not replay")

			output, err = run(scenarios, "-test.run", scenario, "-schedule", schedule)
			require.Error(t, err, "the schedule does not replay:\n%s", output)
			require.Contains(t, output, "failure: "+message)
			t.Logf("%s in %s", message, scenario)
		})
	}
}

// build compiles the scenarios with the bug in core, and returns the program.
func (b bug) build(t *testing.T) string {
	original, err := filepath.Abs(filepath.Join("..", "..", "core", b.file))
	require.NoError(t, err)
	source, err := os.ReadFile(original)
	require.NoError(t, err)
	require.Equal(t, 1, strings.Count(string(source), b.right),
		"core/%s must hold %q exactly once; if it has changed, plant this bug anew in bugs_test.go", b.file, b.right)

	folder := t.TempDir()
	changed, overlay, program := filepath.Join(folder, b.file), filepath.Join(folder, "overlay"), filepath.Join(folder, "test")
	require.NoError(t, os.WriteFile(changed, []byte(strings.Replace(string(source), b.right, b.wrong, 1)), 0o600))
	replacements, err := json.Marshal(map[string]any{"Replace": map[string]string{original: changed}})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(overlay, replacements, 0o600))

	output, err := run("go", "test", "-c", "-vet=off", "-ldflags=-s", "-tags=interleave", "-overlay", overlay, "-o", program, "..")
	require.NoError(t, err, output)
	return program
}

func run(program string, arguments ...string) (string, error) {
	watchdog, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	output, err := exec.CommandContext(watchdog, program, arguments...).CombinedOutput()
	return string(output), err
}
