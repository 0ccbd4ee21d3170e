package callgraph

import (
	"cmp"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
)

const wordSize = 8

// stackGuardOffset is the place in a goroutine of the word that each prologue compares.
const stackGuardOffset = 2 * wordSize

// symbol is a function or a variable.
type symbol struct {
	name          string
	address, size uint64
	// isGo is whether a function is in the Go linker's text, as Go's own assembly also is.
	isGo bool
}

func (s *symbol) contains(address uint64) bool { return address-s.address < s.size }

// body is what a function's instructions do, in terms that fit every architecture.
type body struct {
	// branches are the targets of its calls, and of the jumps that leave it.
	branches []uint64
	// references are the other addresses that it computes or reads.
	references []uint64

	callsIndirectly, jumpsIndirectly bool
	usesTLS                          bool
	// usesGoroutine is whether it touches the goroutine register, other than to read the stack guard.
	usesGoroutine bool
	// empty is whether it returns at once.
	empty bool

	// frame is a Go function's use of the stack, in bytes.
	frame uint64
	// frameBelowStack is whether it fills its frame before it moves the stack pointer.
	frameBelowStack bool
}

// image is a shared library as it would be loaded at address 0.
type image struct {
	machine  elf.Machine
	sections map[*elf.Section][]byte
	// functions and variables are in order of address.
	functions, variables []*symbol
	byName               map[string]*symbol
	// pointers holds what the loader stores, by address.
	pointers              map[uint64]uint64
	exports, constructors []*symbol
}

func load(path string) (_ *image, err error) {
	file, err := elf.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if file.Machine != elf.EM_X86_64 && file.Machine != elf.EM_AARCH64 {
		return nil, fmt.Errorf("no decoder for %v", file.Machine)
	}
	m := &image{
		machine:  file.Machine,
		sections: map[*elf.Section][]byte{},
		byName:   map[string]*symbol{},
		pointers: map[uint64]uint64{},
	}
	if err := m.readSections(file); err != nil {
		return nil, err
	}
	m.unpackRelocations(file.Section(".relr.dyn"))
	if err := m.readSymbols(file); err != nil {
		return nil, err
	}
	return m, m.findRoots(file)
}

func (m *image) readSections(file *elf.File) error {
	for _, section := range file.Sections {
		if section.Flags&elf.SHF_ALLOC == 0 || section.Type == elf.SHT_NOBITS {
			continue
		}
		data, err := section.Data()
		if err != nil {
			return err
		}
		m.sections[section] = data
		if section.Type != elf.SHT_RELA {
			continue
		}
		relocations := make([]elf.Rela64, section.Size/section.Entsize)
		if _, err := binary.Decode(data, binary.LittleEndian, relocations); err != nil {
			return err
		}
		for _, relocation := range relocations {
			// One with a symbol leads out of the library, or to an export, which is a root.
			if elf.R_SYM64(relocation.Info) == 0 {
				m.pointers[relocation.Off] = uint64(relocation.Addend)
			}
		}
	}
	return nil
}

// unpackRelocations reads the output of ld -z pack-relative-relocs, where the pointers stand in
// place. An even word is the address of one; an odd word is a bitmap of the next 63 places.
func (m *image) unpackRelocations(section *elf.Section) {
	var next uint64
	for word := range slices.Chunk(m.sections[section], wordSize) {
		entry := binary.LittleEndian.Uint64(word)
		bitmap, places := entry>>1, 63
		if entry&1 == 0 {
			next, bitmap, places = entry, 1, 1
		}
		for range places {
			if bitmap&1 != 0 {
				m.pointers[next] = binary.LittleEndian.Uint64(m.bytesAt(next, wordSize))
			}
			next, bitmap = next+wordSize, bitmap>>1
		}
	}
}

func (m *image) readSymbols(file *elf.File) error {
	symbols, err := file.Symbols()
	if err != nil && !errors.Is(err, elf.ErrNoSymbols) {
		return err
	}
	for _, entry := range symbols {
		s := &symbol{name: entry.Name, address: entry.Value, size: entry.Size}
		m.byName[s.name] = s
		switch kind := elf.ST_TYPE(entry.Info); {
		case s.size == 0 || strings.HasSuffix(s.name, ".localalias"):
		case kind == elf.STT_FUNC:
			m.functions = append(m.functions, s)
		case kind == elf.STT_OBJECT:
			m.variables = append(m.variables, s)
		}
	}
	start, end := m.byName["runtime.text"], m.byName["runtime.etext"]
	if start == nil || end == nil {
		return errors.New("it has no symbols; take -s out of CGO_LDFLAGS, and strip it afterwards")
	}
	for _, function := range m.functions {
		function.isGo = start.address <= function.address && function.address < end.address
	}
	m.dropAliasesOfQuickFunctions()
	byAddress := func(a, b *symbol) int { return cmp.Compare(a.address, b.address) }
	slices.SortStableFunc(m.functions, byAddress)
	slices.SortStableFunc(m.variables, byAddress)
	return nil
}

func (m *image) findRoots(file *elf.File) error {
	dynamic, err := file.DynamicSymbols()
	if err != nil {
		return err
	}
	for _, entry := range dynamic {
		if function := m.functionAt(entry.Value); function != nil && entry.Section != elf.SHN_UNDEF {
			m.exports = append(m.exports, function)
		}
	}
	if len(m.exports) == 0 {
		return errors.New("it exports no function")
	}
	slices.SortFunc(m.exports, func(a, b *symbol) int { return strings.Compare(a.name, b.name) })
	for _, section := range file.Sections {
		if section.Type == elf.SHT_INIT_ARRAY || section.Type == elf.SHT_FINI_ARRAY {
			for _, address := range m.codePointers(section.Addr, section.Size) {
				m.constructors = append(m.constructors, m.functionAt(address))
			}
		}
	}
	return nil
}

func symbolAt(sorted []*symbol, address uint64) *symbol {
	after := sort.Search(len(sorted), func(i int) bool { return sorted[i].address > address })
	if after == 0 || !sorted[after-1].contains(address) {
		return nil
	}
	return sorted[after-1]
}

func (m *image) functionAt(address uint64) *symbol { return symbolAt(m.functions, address) }
func (m *image) variableAt(address uint64) *symbol { return symbolAt(m.variables, address) }

// named returns the functions whose names match.
func (m *image) named(matches func(name string) bool) []*symbol {
	return slices.DeleteFunc(slices.Clone(m.functions), func(s *symbol) bool { return !matches(s.name) })
}

// bytesAt returns nil for memory that the file does not fill.
func (m *image) bytesAt(address, size uint64) []byte {
	for section, data := range m.sections {
		if address >= section.Addr && address+size <= section.Addr+section.Size {
			return data[address-section.Addr:][:size]
		}
	}
	return nil
}

// isConstant is whether the address is in memory that no initialiser could write.
func (m *image) isConstant(address uint64) bool {
	for section := range m.sections {
		if address-section.Addr < section.Size {
			return section.Flags&elf.SHF_WRITE == 0 || section.Name == ".data.rel.ro"
		}
	}
	return false
}

// codePointers returns the words in a range of memory that point into functions.
func (m *image) codePointers(start, size uint64) (targets []uint64) {
	for address := start; address+wordSize <= start+size; address += wordSize {
		if target := m.pointers[address]; m.functionAt(target) != nil {
			targets = append(targets, target)
		}
	}
	return targets
}

// codeBehind returns the code addresses that a reference yields: itself, or those stored there.
func (m *image) codeBehind(address uint64) []uint64 {
	if m.functionAt(address) != nil {
		return []uint64{address}
	}
	// The Go linker gathers unrelated data under names such as go:funcdesc and type:*.
	if variable := m.variableAt(address); variable != nil && !strings.Contains(variable.name, ":") {
		return m.codePointers(address, variable.address+variable.size-address)
	}
	return m.codePointers(address, wordSize)
}

func (m *image) decode(function *symbol) (body, error) {
	code := m.bytesAt(function.address, function.size)
	if m.machine == elf.EM_AARCH64 {
		return decodeAArch64(function, code), nil
	}
	return decodeX86(function, code)
}
