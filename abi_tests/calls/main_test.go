// Package calls loads the built library with purego and calls every export of both headers.
package calls

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/ebitengine/purego"

	"libpythread/abi_tests/internal/cdecl"
	"libpythread/abi_tests/internal/project"
)

var (
	library  uintptr
	declared cdecl.Declarations
	exports  = map[string]uintptr{}

	// exercised holds the name of each function that was called, and of each enumerator that one
	// returned.
	exercised sync.Map
)

func TestMain(m *testing.M) {
	flag.Parse()
	if err := load(); err != nil {
		fmt.Fprintln(os.Stderr, err, "\nmake test-abi builds the library and runs these tests.")
		os.Exit(1)
	}
	if code := m.Run(); code != 0 {
		os.Exit(code)
	}
	if missed := unexercised(); len(missed) > 0 && ranEveryTest() {
		fmt.Println("FAIL: no test exercises", missed)
		os.Exit(1)
	}
}

func load() (err error) {
	if declared, err = cdecl.Read(project.Headers...); err != nil {
		return err
	}
	if library, err = purego.Dlopen(project.Library(), purego.RTLD_NOW); err != nil {
		return err
	}
	for name := range declared.Functions {
		if exports[name], err = purego.Dlsym(library, name); err != nil {
			return err
		}
	}
	return nil
}

func ranEveryTest() bool {
	return !slices.ContainsFunc([]string{"test.run", "test.skip", "test.list"}, func(name string) bool {
		return flag.Lookup(name).Value.String() != ""
	})
}

func unexercised() []string {
	names := slices.Sorted(maps.Keys(exports))
	for _, enum := range declared.Enums {
		names = slices.AppendSeq(names, maps.Keys(enum))
	}
	return slices.DeleteFunc(names, func(name string) bool {
		_, found := exercised.Load(name)
		return found
	})
}

// export returns a function's address, for a test that has C call it.
func export(name string) uintptr {
	address, found := exports[name]
	if !found {
		panic("the headers do not declare " + name)
	}
	exercised.Store(name, true)
	return address
}

// call calls an export as its header declares it. An argument is nil, an integer, or a pointer or
// slice that the caller keeps alive.
func call(name string, args ...any) int {
	address, signature := export(name), declared.Functions[name]
	if len(args) != len(signature.Params) {
		panic(fmt.Sprint(len(args), " arguments for ", name, signature))
	}
	words := make([]uintptr, len(args))
	for i, arg := range args {
		words[i] = word(arg)
	}
	register, _, _ := purego.SyscallN(address, words...)
	keepOnHeap(args)

	result := int(register)
	if signature.Result.Class == "i32" {
		result = int(int32(register))
	}
	for enumerator, value := range declared.Enums[signature.Result.Name] {
		if int(value) == result {
			exercised.LoadOrStore(enumerator, true)
		}
	}
	return result
}

func word(arg any) uintptr {
	switch value := reflect.ValueOf(arg); {
	case arg == nil:
		return 0
	case value.CanInt():
		return uintptr(value.Int())
	case value.CanUint():
		return uintptr(value.Uint())
	default:
		return value.Pointer()
	}
}

// keepOnHeap is opaque to the compiler, so what args point to cannot be on a stack, which moves.
var keepOnHeap = func([]any) {}

// text is call for a function that returns a C string.
func text(name string, args ...int32) string {
	if len(args) == 0 {
		var function func() string
		purego.RegisterFunc(&function, export(name))
		return function()
	}
	var function func(int32) string
	purego.RegisterFunc(&function, export(name))
	return function(args[0])
}
