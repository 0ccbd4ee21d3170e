package headers

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/project"
)

func TestTheGuidesProgramPrintsWhatTheGuideShows(t *testing.T) {
	t.Parallel()
	guide, err := os.ReadFile(project.Path("docs", "c.md"))
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```c\n(.*?)```.*?```console\n[^\n]*\n(.*?)```").FindStringSubmatch(string(guide))
	require.NotNil(t, blocks)
	code, shown := blocks[1], blocks[2]

	program := filepath.Join(t.TempDir(), "hello")
	build := []string{"-I", project.Path(), "-o", program, "-x", "c", "-", "-x", "none"}
	project.CC(slices.Concat(strict, build, linkTo(project.Library()))...).Reading(code).Run(t)
	assert.Equal(t, shown, project.Command(program).Run(t))
}
