package core

// gilPolicy is how the threads of an interpreter share its GIL.
type gilPolicy struct {
	// name is what PYTHREAD_GIL selects.
	name string
	// schedules is whether the library decides at all. If not, the interpreter does.
	schedules bool
	// favoursBrief is whether a thread that holds the GIL briefly goes before those that compute,
	// and has them stop at once.
	favoursBrief bool
	// overtakes is whether a running thread may take a free GIL while others wait for it.
	overtakes bool
	// polls is whether a wait for the GIL, or for one of the interpreter's locks, may poll before
	// it sleeps.
	polls bool
}

// gilPolicies lists the choices, with the default of pythread run first. To add one, add a row.
var gilPolicies = [...]gilPolicy{
	{name: "responsive", schedules: true, favoursBrief: true, overtakes: true, polls: true},
	{name: "fifo", schedules: true},
	{name: "stock"},
}

// GILPolicyCount is the number of policies for the GIL.
const GILPolicyCount = uint(len(gilPolicies))

// chosenGILPolicy is stock, the last row, until someone chooses.
var chosenGILPolicy = GILPolicyCount - 1

func activeGILPolicy() *gilPolicy { return &gilPolicies[chosenGILPolicy%GILPolicyCount] }

// GILPolicyName returns the name of a policy for the GIL, by number.
func GILPolicyName(number uint) string { return gilPolicies[number%GILPolicyCount].name }

// ActiveGILPolicy returns the number of the policy in force.
func ActiveGILPolicy() uint { return chosenGILPolicy }

// SchedulesGIL reports whether the policy in force takes the GIL over from the interpreter.
func SchedulesGIL() bool { return activeGILPolicy().schedules }

// ChooseGILPolicy puts the named policy in force, and reports whether there is one. No thread may
// be waiting at a [GIL].
func ChooseGILPolicy(name string) bool {
	for number := range GILPolicyCount {
		if sameText(GILPolicyName(number), name) {
			chosenGILPolicy = number
			return true
		}
	}
	return false
}
