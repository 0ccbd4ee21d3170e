//go:build linux

package procfs

import (
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAnEldersNumberIsTrustedOnlyWhileTheListIsFresh(t *testing.T) {
	child := exec.Command("sleep", "60")
	require.NoError(t, child.Start())
	t.Cleanup(func() { _, _ = child.Process.Kill(), child.Wait() })

	// The child stands for a process that has been given the number of an elder.
	family := NewFamily(os.Getpid(), []int{child.Process.Pid}, nil)
	family.listedAt = time.Now().Add(time.Hour)
	require.NotContains(t, family.Members(), child.Process.Pid)

	family.listedAt = time.Now().Add(-time.Hour)
	require.Contains(t, family.Members(), child.Process.Pid)
}
