//go:build linux

package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyAClearLeadGetsAdvice(t *testing.T) {
	adviceFor := func(ratios ...float64) string {
		baseline, ours := &backend{Name: stock}, &backend{Name: "gil-fifo", Policy: "adaptive", GIL: "fifo"}
		for _, ratio := range ratios {
			baseline.Ratio.add(1)
			ours.Ratio.add(ratio)
		}
		return (&comparison{Runs: len(ratios), Baseline: stock, Backends: []*backend{baseline, ours}}).advice()
	}
	assert.Equal(t, "gil-fifo was fastest, 4.0 times as fast as stock; to use it: pythread run --policy adaptive --gil fifo",
		adviceFor(0.2, 0.25, 0.3))
	assert.Contains(t, adviceFor(0.2, 0.3), "too few")
	for _, ratios := range [][]float64{{0.5, 0.5, 1.1}, {0.97, 0.98, 0.99}, {2, 2, 2}} {
		assert.Equal(t, "no policy is clearly faster than stock here", adviceFor(ratios...))
	}
}
