package core

// gilPolicy is how the threads of an interpreter share its GIL.
type gilPolicy struct {
	// name is what PYTHREAD_GIL selects.
	name string
}

// gilPolicies lists the choices, with the default of pythread run first. To add one, add a row.
var gilPolicies = [...]gilPolicy{
	{name: "responsive"},
	{name: "fifo"},
	{name: "stock"},
}

// GILPolicyCount is the number of policies for the GIL.
const GILPolicyCount = uint(len(gilPolicies))

// GILPolicyName returns the name of a policy for the GIL, by number.
func GILPolicyName(number uint) string { return gilPolicies[number%GILPolicyCount].name }
