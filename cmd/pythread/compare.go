//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"libpythread/cmd/pythread/internal/child"
	"libpythread/cmd/pythread/internal/launch"
	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/style"
)

var compareOptions = struct {
	runs   uint
	asJSON bool
}{runs: 5}

func init() {
	command := &cobra.Command{
		Use:   "compare [options] -- COMMAND...",
		Short: "Time a program on the stock interpreter and under each policy",
		Long: `Runs COMMAND without the library, under each lock policy, and under each policy of the GIL, in
turn. It prints wall time, CPU time and the ratio of wall time to stock, each as a mean and a
standard deviation. A first round warms the caches and is not counted. COMMAND gets no input, and
its output is shown only if it fails.`,
		Example: `  pythread compare -- python app.py
  pythread compare --runs 20 --json -- python -m mypackage.bench > results.json`,
	}
	options := command.Flags()
	options.Func("runs", "count `N` rounds (default 5)", count(&compareOptions.runs, 10_000))
	options.BoolVar(&compareOptions.asJSON, "json", false, "print the results, and every sample, as JSON")
	addLauncher(command, compare)
}

// comparison is the output of --json.
type comparison struct {
	Command []string `json:"command"`
	// Mode is preload, linked or indirect.
	Mode     string     `json:"mode"`
	Runs     int        `json:"runs"`
	Baseline string     `json:"baseline"`
	Backends []*backend `json:"backends"`
}

type backend struct {
	Name   string `json:"name"`
	Policy string `json:"policy"`
	GIL    string `json:"gil"`
	Wall   series `json:"wall_seconds"`
	CPU    series `json:"cpu_seconds"`
	Ratio  series `json:"ratio"`
	env    launch.Environment
}

type series struct {
	Mean float64 `json:"mean"`
	// Deviation is the standard deviation of the samples, and 0 for one.
	Deviation float64   `json:"stdev"`
	Samples   []float64 `json:"samples"`
}

func (s *series) add(sample float64) {
	s.Samples = append(s.Samples, sample)
	count := float64(len(s.Samples))
	s.Mean += (sample - s.Mean) / count
	var squares float64
	for _, each := range s.Samples {
		squares += (each - s.Mean) * (each - s.Mean)
	}
	s.Deviation = math.Sqrt(squares / max(count-1, 1))
}

func compare(args []string) (ending, error) {
	plan, err := prepare(args)
	if err != nil {
		return ending{}, err
	}
	defer plan.Close()
	say("%s", plan.Summary)

	c := newComparison(plan, int(compareOptions.runs))
	for round := 0; round <= c.Runs; round++ {
		if err := c.runRound(plan.Command, round); child.Interruption() != 0 {
			return ending{signal: child.Interruption()}, nil
		} else if err != nil {
			return ending{}, err
		}
	}
	if compareOptions.asJSON {
		encoder := json.NewEncoder(os.Stdout)
		encoder.SetIndent("", "  ")
		return ending{}, encoder.Encode(c)
	}
	c.print()
	say("%s", c.advice())
	return ending{}, nil
}

// newComparison changes one thing in each row: a lock policy is tried with the stock GIL, and a
// policy of the GIL with the default lock policy.
func newComparison(plan *launch.Plan, runs int) *comparison {
	c := &comparison{Command: plan.Command.Args, Mode: plan.Command.Mode(), Runs: runs}
	add := func(name, lock, gil string) {
		c.Backends = append(c.Backends,
			&backend{Name: name, Policy: lock, GIL: gil, env: withPolicies(plan.Environment, lock, gil)})
	}
	if plan.Command.Linked {
		say("it has no stock locks, so the ratios are to %s", lockPolicy.names[0])
	} else {
		c.Backends = []*backend{{Name: stock, Policy: stock, GIL: stock, env: launch.Stock()}}
	}
	for _, name := range lockPolicy.names {
		add(name, name, stock)
	}
	for _, name := range gilPolicy.names {
		if name != stock && !plan.Command.Linked {
			add("gil-"+name, lockPolicy.names[0], name)
		}
	}
	c.Baseline = c.Backends[0].Name
	return c
}

// runRound takes each ratio within the round, so that a machine's slow drift cancels out.
func (c *comparison) runRound(command *launch.Command, round int) error {
	label := fmt.Sprintf("round %d/%d", round, c.Runs)
	if round == 0 {
		label = "warm-up"
	}
	fmt.Fprintf(os.Stderr, "%s:", label)
	defer fmt.Fprintln(os.Stderr)
	for _, b := range c.Backends {
		fmt.Fprintf(os.Stderr, "  %s", b.Name)
		wall, cpu, err := measure(command, b)
		if err != nil || child.Interruption() != 0 {
			return err
		}
		fmt.Fprintf(os.Stderr, " %.3f s", wall)
		if round > 0 {
			b.Wall.add(wall)
			b.CPU.add(cpu)
			b.Ratio.add(wall / c.Backends[0].Wall.Samples[round-1])
		}
	}
	return nil
}

// measure runs the command once, and returns seconds.
func measure(command *launch.Command, b *backend) (wall, cpu float64, err error) {
	input, err := os.Open(os.DevNull)
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = input.Close() }()
	output, err := os.CreateTemp("", "pythread-output-")
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = output.Close() }()
	if err := os.Remove(output.Name()); err != nil {
		return 0, 0, err
	}

	started := time.Now()
	program, err := start(command, b.env, input, output, output)
	if err != nil {
		return 0, 0, err
	}
	state := <-program.Ended
	if !state.Success() {
		return 0, 0, fmt.Errorf("the command failed on %s (%s)%s", b.Name, state, tail(output))
	}
	return program.EndedAt.Sub(started).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), nil
}

func tail(output *os.File) string {
	const size = 2000
	end, _ := output.Seek(0, io.SeekEnd)
	text, _ := io.ReadAll(io.NewSectionReader(output, max(end-size, 0), size))
	var quoted strings.Builder
	for line := range strings.Lines(string(text)) {
		quoted.WriteString("\n  | " + place.Printable(strings.TrimSuffix(line, "\n")))
	}
	return quoted.String()
}

func (c *comparison) print() {
	header := fmt.Sprintf("%-14s %20s %20s %18s", "", "wall time", "CPU time", "ratio to "+c.Baseline)
	fmt.Println(style.For(os.Stdout).Strong(header))
	spread := func(s series, digits int) string {
		return fmt.Sprintf("%.*f ± %.*f", digits, s.Mean, digits, s.Deviation)
	}
	for _, b := range c.Backends {
		fmt.Printf("%-14s %18s s %18s s %18s\n", b.Name, spread(b.Wall, 3), spread(b.CPU, 3), spread(b.Ratio, 2))
	}
}

// advice names the options of the fastest row, unless its lead may be noise.
func (c *comparison) advice() string {
	const fewestRuns, largestRatio = 3, 0.95
	if c.Runs < fewestRuns {
		return "these are too few runs to tell a gain from noise"
	}
	best := slices.MinFunc(c.Backends, func(a, b *backend) int { return cmp.Compare(a.Ratio.Mean, b.Ratio.Mean) })
	if best.Ratio.Mean > largestRatio || slices.Max(best.Ratio.Samples) >= 1 {
		return fmt.Sprintf("no policy is clearly faster than %s here", c.Baseline)
	}
	return fmt.Sprintf("%s was fastest, %.1f times as fast as %s; to use it: pythread run --policy %s --gil %s",
		best.Name, 1/best.Ratio.Mean, c.Baseline, best.Policy, best.GIL)
}
