package main

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"os"
	"slices"
)

// dropGoroutineSlot stops a direct build from asking for static thread-local storage, which musl
// never grants to dlopen and glibc has little of.
//
// The Go linker's one object holds the whole runtime, and with it a relocation for the slot that
// holds the goroutine. No linker option can drop that alone. The call-graph check has shown that
// nothing reads the slot, so this turns the relocation into R_*_NONE.
func dropGoroutineSlot(library string) error {
	content, err := os.ReadFile(library)
	if err != nil {
		return err
	}
	file, err := elf.NewFile(bytes.NewReader(content))
	if err != nil {
		return err
	}
	slot, err := goroutineSlot(file)
	if err != nil {
		return err
	}
	staticTLS := uint32(elf.R_X86_64_TPOFF64)
	if file.Machine == elf.EM_AARCH64 {
		staticTLS = uint32(elf.R_AARCH64_TLS_TPREL64)
	}

	stillNeeded := false
	err = editEntries(content, file.Section(".rela.dyn"), func(relocation *elf.Rela64) {
		if relocation.Info == elf.R_INFO(0, staticTLS) && uint64(relocation.Addend) == slot {
			relocation.Info = elf.R_INFO(0, 0)
		}
		stillNeeded = stillNeeded || elf.R_TYPE64(relocation.Info) == staticTLS
	})
	if err != nil {
		return err
	}
	err = editEntries(content, file.Section(".dynamic"), func(entry *elf.Dyn64) {
		if elf.DynTag(entry.Tag) == elf.DT_FLAGS && !stillNeeded {
			entry.Val &^= uint64(elf.DF_STATIC_TLS)
		}
	})
	if err != nil {
		return err
	}
	return os.WriteFile(library, content, 0)
}

// goroutineSlot returns the slot's offset in the library's thread-local storage.
func goroutineSlot(file *elf.File) (uint64, error) {
	symbols, err := file.Symbols()
	if err != nil {
		return 0, err
	}
	for _, symbol := range symbols {
		if symbol.Name == "runtime.tlsg" || symbol.Name == "runtime.tls_g" {
			return symbol.Value, nil
		}
	}
	return 0, errors.New("the library lacks the symbol of Go's thread-local slot")
}

// editEntries changes, within the file's content, each entry of a section that is a table.
func editEntries[T any](content []byte, section *elf.Section, edit func(*T)) error {
	if section == nil {
		return errors.New("the library lacks a section of dynamic linking")
	}
	for encoded := range slices.Chunk(content[section.Offset:][:section.Size], int(section.Entsize)) {
		var entry T
		if _, err := binary.Decode(encoded, binary.LittleEndian, &entry); err != nil {
			return err
		}
		edit(&entry)
		if _, err := binary.Encode(encoded, binary.LittleEndian, entry); err != nil {
			return err
		}
	}
	return nil
}
