package callgraph

import (
	"regexp"
	"slices"
	"strings"
)

const (
	module = "libpythread"
	// exportPrefix starts the name of the Go function that cgo writes for an //export.
	exportPrefix = "_cgoexp_"
	// quickPrefix starts the name of a Go function that C jumps to with no trampoline between.
	quickPrefix = "go_quick_"
	// gateway is the one Go function that may call through a pointer.
	gateway = module + "/internal/ccall.Call"
)

// harmlessFunctions is the allow-list: leaves that the compiler calls to copy, clear and compare
// memory. They need no goroutine, and are right when every CPU feature flag is false.
var harmlessFunctions = []string{
	"runtime.memmove", "runtime.memclrNoHeapPointers", "runtime.memequal", "memeqbody",
}

// harmlessVariables are right as they are linked: a CPU feature that reads as absent selects the
// baseline instructions, and the flag of a write barrier comes with a call that is refused.
var harmlessVariables = []string{
	"runtime.arm64HasATOMICS", "runtime.x86HasPOPCNT", "runtime.x86HasSSE41", "runtime.x86HasFMA",
	"runtime.zerobase", "runtime.writeBarrier",
}

// neverCalled knows the call that follows a failed stack check. None fails, because the guard
// of the trampoline's stand-in goroutine is zero.
func neverCalled(function string) bool { return strings.HasPrefix(function, "runtime.morestack") }

// packageOf returns "" for a symbol that the toolchain made up or that is bare assembly.
func packageOf(name string) string {
	name, _, _ = strings.Cut(name, "[")
	folder := strings.LastIndex(name, "/") + 1
	last, _, found := strings.Cut(name[folder:], ".")
	if !found || strings.Contains(name, ":") {
		return ""
	}
	return name[:folder] + last
}

func isOurs(pkg string) bool { return pkg == "main" || strings.HasPrefix(pkg, module+"/") }

func isRuntime(pkg string) bool {
	top, _, _ := strings.Cut(pkg, "/")
	return top == "runtime" || top == "internal"
}

// whyForbidden returns "" for a Go function that the walk may enter.
func whyForbidden(function string) string {
	switch pkg := packageOf(function); {
	case slices.Contains(harmlessFunctions, function),
		strings.HasPrefix(function, exportPrefix),
		strings.HasPrefix(function, quickPrefix),
		strings.HasPrefix(function, "type:.eq."):
		return ""
	case pkg == "" || isRuntime(pkg):
		return "a call into the Go runtime" + likelyCause(function)
	case strings.HasSuffix(function, ".abi0"):
		return "a call through ABI0, which reloads the goroutine from thread-local storage"
	default:
		return ""
	}
}

// likelyCause names the construct for which the compiler calls a runtime function.
func likelyCause(function string) string {
	for _, known := range [][2]string{
		{`\.(newobject|mallocgc|makeslice|growslice|convT|concatstring)`, "a heap allocation"},
		{`WriteBarrier|\.wb(Move|Zero)`, "a pointer store; see ccall.StorePointer"},
		{`\.(panicBounds|goPanic)`, "a bounds check"},
		{`\.(panic|gopanic)`, "a panic"},
		{`\.cgoCheck`, "cgo's pointer check; an export must return a C integer type"},
		{`\.cgocall`, "a cgo call; see ccall.Call"},
		{`^crosscall2`, "an export compiled without internal/direct/direct.h in force"},
	} {
		if regexp.MustCompile(known[0]).MatchString(function) {
			return " (" + known[1] + ")"
		}
	}
	return ""
}

// checkGo applies the rules for the body of a Go function.
func (w *walk) checkGo(n *node, hasJumpTable bool) {
	if slices.Contains(harmlessFunctions, n.name) {
		return
	}
	if n.usesTLS {
		w.fail(n.chain(), "a load of the goroutine from thread-local storage, which is empty")
	}
	if n.usesGoroutine {
		w.fail(n.chain(), "a use of the goroutine, whose stand-in has only a stack guard")
	}
	if n.callsIndirectly && n.name != gateway || n.jumpsIndirectly && !hasJumpTable {
		w.fail(n.chain(), "an indirect call (a func value or an interface), which cannot be checked")
	}
	if n.frameBelowStack {
		w.fail(n.chain(), "a frame of over 240 bytes, whose return address a signal can overwrite")
	}
	for _, address := range n.references {
		variable := w.image.variableAt(address)
		if variable != nil && !w.image.isConstant(address) && w.needsInitialiser(variable.name) {
			w.fail(append(n.chain(), variable.name), "a variable of a package that is never initialised")
		}
	}
}

// needsInitialiser leaves this module's packages to checkInitialisers.
func (w *walk) needsInitialiser(variable string) bool {
	pkg := packageOf(variable)
	if pkg == "" || isOurs(pkg) || slices.Contains(harmlessVariables, variable) {
		return false
	}
	return isRuntime(pkg) || w.image.byName[pkg+"..inittask"] != nil
}

// initialiser matches what follows the package in the name of an init function, or of the code
// that the compiler writes for variables whose values it cannot put in the file.
var initialiser = regexp.MustCompile(`^(\.map)?\.init(\.\d+)?$`)

func (w *walk) checkInitialisers() {
	for _, function := range w.image.named(func(name string) bool {
		pkg := packageOf(name)
		return isOurs(pkg) && initialiser.MatchString(name[len(pkg):])
	}) {
		if body, err := w.image.decode(function); err != nil || !body.empty {
			w.fail([]string{function.name},
				"a package initialiser (func init, or a variable's computed value), which never runs")
		}
	}
}

func (w *walk) checkConstructors() {
	for _, constructor := range w.image.constructors {
		if constructor.isGo {
			w.fail([]string{constructor.name}, "a constructor that starts the Go runtime")
		} else {
			w.from([]*symbol{constructor})
		}
	}
}
