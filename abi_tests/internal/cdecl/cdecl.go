// Package cdecl reads what headers declare and what a library defines. The C compiler does the
// parsing: the answers come from its debugging information.
package cdecl

import (
	"debug/dwarf"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"libpythread/abi_tests/internal/project"
)

// InterpreterFunction is declared by pythread.h, but defined by CPython.
const InterpreterFunction = "PyThread_GetInfo"

// Declarations is what some headers declare.
type Declarations struct {
	Functions map[string]Signature
	Enums     map[string]map[string]int64 // by the enum's tag, then the enumerator
	Structs   []string                    // the tags of those with fields
	Macros    []string
}

var (
	lineMarker   = regexp.MustCompile(`^# \d+ "(.*)"`)
	macroName    = regexp.MustCompile(`(?m)^#define (\w+)`)
	directive    = regexp.MustCompile(`(?m)^#.*$`)
	attribute    = regexp.MustCompile(`__attribute__\(\(.*?\)\)`)
	functionName = regexp.MustCompile(`(\w+)\([^*]`)
	structTag    = regexp.MustCompile(`struct (\w+) \{`)
)

// Read returns what the named headers of the checkout declare, apart from what they include.
func Read(headers ...string) (Declarations, error) {
	var includes string
	for _, header := range headers {
		includes += fmt.Sprintf("#include %q\n", project.Path(header))
	}
	text, err := ownText(includes, headers)
	if err != nil {
		return Declarations{}, err
	}
	code := attribute.ReplaceAllString(directive.ReplaceAllString(text, ""), "")
	declared := Declarations{
		Functions: map[string]Signature{},
		Enums:     map[string]map[string]int64{},
		Structs:   matches(structTag, code),
		Macros:    matches(macroName, text),
	}

	probe := includes
	for _, name := range matches(functionName, code) {
		if name != InterpreterFunction {
			probe += fmt.Sprintf("__typeof__(%s) *probe_%[1]s;\n", name)
		}
	}
	scratch, err := os.MkdirTemp("", "cdecl")
	if err != nil {
		return declared, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	object := filepath.Join(scratch, "probe.o")
	compile := project.CC("-g", "-fno-eliminate-unused-debug-types", "-c", "-o", object, "-xc", "-")
	if _, err := compile.Reading(probe).Try(); err != nil {
		return declared, err
	}
	return declared, eachEntry(object, declared.add)
}

// ownText returns the part of the preprocessed source that comes from the named headers.
func ownText(source string, headers []string) (string, error) {
	output, err := project.CC("-E", "-dD", "-xc", "-").Reading(source).Try()
	var text strings.Builder
	own := false
	for line := range strings.Lines(output) {
		if marker := lineMarker.FindStringSubmatch(line); marker != nil {
			own = false
			for _, header := range headers {
				own = own || marker[1] == project.Path(header)
			}
		} else if own {
			text.WriteString(line)
		}
	}
	return text.String(), err
}

func matches(pattern *regexp.Regexp, text string) (found []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func (d Declarations) add(data *dwarf.Data, entry *dwarf.Entry, name string) error {
	if function, isProbe := strings.CutPrefix(name, "probe_"); isProbe {
		pointer, err := entryType(data, entry)
		if err != nil {
			return err
		}
		d.Functions[function] = signatureOf(pointer.(*dwarf.PtrType).Type.(*dwarf.FuncType))
	} else if entry.Tag == dwarf.TagEnumerationType {
		enum, err := data.Type(entry.Offset)
		if err != nil {
			return err
		}
		d.Enums[name] = map[string]int64{}
		for _, value := range enum.(*dwarf.EnumType).Val {
			d.Enums[name][value.Name] = value.Val
		}
	}
	return nil
}

// Defined returns the signature of every C function that is defined in a library.
func Defined(library string) (map[string]Signature, error) {
	defined := map[string]Signature{}
	err := eachEntry(library, func(data *dwarf.Data, entry *dwarf.Entry, name string) error {
		if entry.Tag != dwarf.TagSubprogram || entry.Val(dwarf.AttrDeclaration) != nil {
			return nil
		}
		function, err := functionType(data, entry)
		defined[name] = signatureOf(&function)
		return err
	})
	return defined, err
}

func functionType(data *dwarf.Data, entry *dwarf.Entry) (function dwarf.FuncType, err error) {
	if function.ReturnType, err = entryType(data, entry); err != nil || !entry.Children {
		return function, err
	}
	reader := data.Reader()
	reader.Seek(entry.Offset)
	if _, err := reader.Next(); err != nil {
		return function, err
	}
	for {
		child, err := reader.Next()
		if err != nil || child.Tag != dwarf.TagFormalParameter {
			return function, err
		}
		param, err := entryType(data, child)
		if err != nil {
			return function, err
		}
		function.ParamType = append(function.ParamType, param)
	}
}

func entryType(data *dwarf.Data, entry *dwarf.Entry) (dwarf.Type, error) {
	offset, typed := entry.Val(dwarf.AttrType).(dwarf.Offset)
	if !typed {
		return nil, nil
	}
	return data.Type(offset)
}

// eachEntry visits the named things at file scope in an ELF file's C sources.
func eachEntry(path string, visit func(*dwarf.Data, *dwarf.Entry, string) error) error {
	const languageGo = int64(0x16)
	file, err := elf.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	data, err := file.DWARF()
	if err != nil {
		return err
	}
	for reader := data.Reader(); ; {
		entry, err := reader.Next()
		if entry == nil {
			return err
		}
		if entry.Tag == dwarf.TagCompileUnit && entry.Val(dwarf.AttrLanguage) != languageGo {
			continue
		}
		reader.SkipChildren()
		if name, named := entry.Val(dwarf.AttrName).(string); named {
			if err := visit(data, entry, name); err != nil {
				return err
			}
		}
	}
}
