//go:build linux

package place

import (
	"debug/dwarf"
	"debug/elf"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ianlancetaylor/demangle"
)

// module is an executable or a shared library. One that cannot be read has no parts.
type module struct {
	segments      []elf.ProgHeader
	symbols       []elf.Symbol
	debug         *dwarf.Data
	isInterpreter bool
}

func loadModule(path string) *module {
	m := &module{}
	file, err := elf.Open(path)
	if err != nil {
		return m
	}
	defer func() { _ = file.Close() }()
	exported, _ := file.DynamicSymbols()
	m.isInterpreter = slices.ContainsFunc(exported, func(s elf.Symbol) bool {
		return s.Name == "Py_Initialize" && s.Section != elf.SHN_UNDEF
	})
	if m.isInterpreter {
		return m
	}
	for _, segment := range file.Progs {
		m.segments = append(m.segments, segment.ProgHeader)
	}
	all, _ := file.Symbols()
	m.symbols = append(all, exported...)
	m.debug, _ = file.DWARF()
	return m
}

// native resolves a return address, given its line of /proc/self/maps.
func (f *Finder) native(returnAddress uint64, mapping string) *Place {
	var start, end, offset uint64
	var permissions string
	_, err := fmt.Sscanf(mapping, "%x-%x %s %x", &start, &end, &permissions, &offset)
	slash := strings.IndexByte(mapping, '/')
	if err != nil || slash < 0 {
		return nowhere(fmt.Sprintf("%#x", returnAddress))
	}
	path := mapping[slash:]
	if f.modules[path] == nil {
		f.modules[path] = loadModule(path)
	}
	m := f.modules[path]
	if m.isInterpreter {
		return nowhere(inInterpreter)
	}

	// The byte before a return address belongs to the call.
	address := m.addressOf(returnAddress - 1 - start + offset)
	frame := Frame{File: Printable(filepath.Base(path)), Native: true}
	function := m.symbolAt(address)
	if line, inlined, found := m.lineAt(address); found {
		frame.File, frame.Path, frame.Line = f.shorten(line.File.Name), line.File.Name, line.Line
		if inlined != "" {
			function = inlined
		}
	}
	frame.Function = Printable(function)
	return &Place{Frames: []Frame{frame}, All: []Frame{frame}, Direct: true}
}

func (m *module) addressOf(offset uint64) uint64 {
	for _, segment := range m.segments {
		if segment.Type == elf.PT_LOAD && offset-segment.Off < segment.Filesz {
			return offset - segment.Off + segment.Vaddr
		}
	}
	return offset
}

func (m *module) symbolAt(address uint64) string {
	for _, symbol := range m.symbols {
		if elf.ST_TYPE(symbol.Info) == elf.STT_FUNC && address-symbol.Value < symbol.Size {
			return demangle.Filter(symbol.Name, demangle.NoParams)
		}
	}
	return fmt.Sprintf("%#x", address)
}

// lineAt also returns the function that the line is in, if that was inlined.
func (m *module) lineAt(address uint64) (line dwarf.LineEntry, inlined string, found bool) {
	if m.debug == nil {
		return line, "", false
	}
	entries := m.debug.Reader()
	unit, err := entries.SeekPC(address)
	if err != nil {
		return line, "", false
	}
	lines, err := m.debug.LineReader(unit)
	if err != nil || lines == nil {
		return line, "", false
	}
	// LineReader.SeekPC wants ascending sequences, and GCC puts main in a section of its own.
	for next := line; lines.Next(&next) == nil; line = next {
		if line.File != nil && !line.EndSequence && line.Address <= address && address < next.Address {
			if folder, known := unit.Val(dwarf.AttrCompDir).(string); known && !filepath.IsAbs(line.File.Name) {
				line.File = &dwarf.LineFile{Name: filepath.Join(folder, line.File.Name)}
			}
			return line, m.inlinedAt(entries, address), true
		}
	}
	return line, "", false
}

// inlinedAt reads the rest of a unit. An inner call comes after the one that it lies in.
func (m *module) inlinedAt(entries *dwarf.Reader, address uint64) (name string) {
	for {
		entry, err := entries.Next()
		if err != nil || entry == nil || entry.Tag == dwarf.TagCompileUnit {
			return name
		}
		origin, hasOrigin := entry.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset)
		if entry.Tag != dwarf.TagInlinedSubroutine || !hasOrigin {
			continue
		}
		ranges, _ := m.debug.Ranges(entry)
		if slices.ContainsFunc(ranges, func(r [2]uint64) bool { return r[0] <= address && address < r[1] }) {
			origins := m.debug.Reader()
			origins.Seek(origin)
			if function, err := origins.Next(); err == nil && function != nil {
				name, _ = function.Val(dwarf.AttrName).(string)
			}
		}
	}
}
