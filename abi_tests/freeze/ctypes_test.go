package freeze

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"libpythread/abi_tests/internal/project"
)

func TestTheCtypesDeclarationsMatchTheHeaders(t *testing.T) {
	// ctypes has no enums, and names a struct by its typedef.
	inCtypes := strings.NewReplacer("pythread_status", "i32", "PyLockStatus", "i32", "_Py_tss_t", "Py_tss_t")
	var headers []string
	for _, fact := range currentFacts(t) {
		switch words := strings.Fields(fact); {
		case words[0] == "function":
			headers = append(headers, inCtypes.Replace(fact))
		case words[0] == "constant":
			headers = append(headers, "value "+words[1]+" "+words[2])
		case words[0] == "enum":
			headers = append(headers, "value "+words[2]+" "+words[3])
		case words[0] == "type" && inCtypes.Replace(fact) == fact && words[1] != "PY_TIMEOUT_T":
			headers = append(headers, fact)
		}
	}

	describe := project.Python("testdata/describe_ctypes.py").
		With("PYTHONPATH="+project.Path("python"), "PYTHREAD_LIBRARY="+project.Library())
	ctypes := project.Lines(describe.Run(t))
	assert.Empty(t, lacking(headers, ctypes), "in the headers, but not in capi.py")
	assert.Empty(t, lacking(ctypes, headers), "in capi.py, but not in the headers")
}
