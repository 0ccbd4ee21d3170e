//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"libpythread/cmd/pythread/internal/launch"
	"libpythread/core"
)

// stock is the name for leaving a thing to the interpreter.
const stock = "stock"

// policyChoice is a choice from one of core's tables of policies.
type policyChoice struct {
	// variable passes the choice to the library. The user may set it in place of the option.
	variable string
	// names has the default first.
	names  []string
	chosen string
}

var (
	lockPolicy = newPolicyChoice("PYTHREAD_POLICY", core.PolicyCount, core.PolicyName)
	gilPolicy  = newPolicyChoice("PYTHREAD_GIL", core.GILPolicyCount, core.GILPolicyName)
)

func newPolicyChoice(variable string, count uint, name func(uint) string) *policyChoice {
	c := &policyChoice{variable: variable}
	for number := range count {
		c.names = append(c.names, name(number))
	}
	return c
}

// addTo gives a command the option. The names go in place of the %s in its usage.
func (c *policyChoice) addTo(command *cobra.Command, option, usage string) {
	command.Flags().Func(option, fmt.Sprintf(usage, strings.Join(c.names, ", ")), c.set)
	// It fails only for an option that does not exist.
	_ = command.RegisterFlagCompletionFunc(option, cobra.FixedCompletions(c.names, cobra.ShellCompDirectiveNoFileComp))
}

func (c *policyChoice) set(name string) error {
	if !slices.Contains(c.names, name) {
		return fmt.Errorf("the policies are %s", strings.Join(c.names, ", "))
	}
	c.chosen = name
	return nil
}

// settle makes the choice if no option did: from the variable, and else the fallback.
func (c *policyChoice) settle(fallback string) error {
	name := cmp.Or(c.chosen, os.Getenv(c.variable), fallback)
	if err := c.set(name); err != nil {
		return fmt.Errorf("%s is %q; %w", c.variable, name, err)
	}
	return nil
}

func withPolicies(env launch.Environment, lock, gil string) launch.Environment {
	return env.With(lockPolicy.variable, lock).With(gilPolicy.variable, gil)
}
