package headers

import (
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"libpythread/abi_tests/internal/cdecl"
	"libpythread/abi_tests/internal/project"
)

// hasContract wants a comment of one sentence or more that ends just above the declaration.
func hasContract(header, function string) bool {
	return regexp.MustCompile(`\.\s+(\* )?\*/\n[\w *]*[ *]` + function + `\(`).MatchString(header)
}

func TestEveryFunctionHasItsOwnContract(t *testing.T) {
	t.Parallel()
	require.False(t, hasContract("/* Both. */\nint first(void);\nint second(void);\n", "second"))
	require.False(t, hasContract("/* ---- A heading ---- */\nint first(void);\n", "first"))

	for _, name := range project.Headers {
		header, err := os.ReadFile(project.Path(name))
		require.NoError(t, err)
		declared, err := cdecl.Read(name)
		require.NoError(t, err)
		require.NotEmpty(t, declared.Functions)
		for function := range declared.Functions {
			assert.True(t, hasContract(string(header), function), "%s: %s has no contract", name, function)
		}
	}
}
