package headers

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"libpythread/abi_tests/internal/project"
)

func TestAThreadThatEndsInTheLibraryRunsItsDestructors(t *testing.T) {
	t.Parallel()
	project.Need(t, "c++")
	program := filepath.Join(t.TempDir(), "unwinding")
	build := []string{"-I", project.Path(), "testdata/unwinding.cc", "-o", program, "-pthread"}
	project.CXX(slices.Concat(strict, build, linkTo(project.Library()))...).Run(t)

	assert.Equal(t, []string{"exited", "cancelled in a join", "cancelled in a hang"},
		project.Lines(project.Command(program).Run(t)))
}
