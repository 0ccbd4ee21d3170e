//go:build linux

// Package remote reads the threads, frames and objects of a Python in another process.
//
// It runs nothing in that process and does not stop it, so it works whoever holds the GIL. What it
// reads of a thread that is running may be pieced together from two moments. Reading never fails:
// what is not there is empty. The kernel allows it to whoever may attach a debugger.
package remote

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"libpythread/internal/cpython/layout"
)

// The reasons why [Open] finds no Python to read in a process that it can read.
var (
	ErrNoPython      = errors.New("it runs no CPython")
	ErrUnknownLayout = errors.New("its Python's frames have an unknown layout")
)

const pageSize = 4096

// Memory is another process's. It keeps what it has read until [Memory.Refresh].
type Memory struct {
	file  *os.File
	pages map[uintptr]*[pageSize]byte
}

// OpenMemory takes the number of a process, or of any of its threads that has not ended.
func OpenMemory(pid int) (*Memory, error) {
	file, err := os.Open(fmt.Sprintf("/proc/%d/mem", pid))
	if err != nil {
		return nil, err
	}
	return &Memory{file, map[uintptr]*[pageSize]byte{}}, nil
}

// Close lets the process go.
func (m *Memory) Close() { _ = m.file.Close() }

// Refresh makes the next reads see the present.
func (m *Memory) Refresh() { clear(m.pages) }

// Read fills a buffer, with zeros where nothing can be read.
func (m *Memory) Read(address uintptr, into []byte) {
	for len(into) > 0 {
		start := address &^ (pageSize - 1)
		page := m.pages[start]
		if page == nil {
			page = new([pageSize]byte)
			_, _ = m.file.ReadAt(page[:], int64(start))
			m.pages[start] = page
		}
		copied := copy(into, page[address-start:])
		address, into = address+uintptr(copied), into[copied:]
	}
}

// Number returns the unsigned number in up to eight bytes.
func (m *Memory) Number(address, size uintptr) uintptr {
	var bytes [8]byte
	m.Read(address, bytes[:size])
	return uintptr(binary.LittleEndian.Uint64(bytes[:]))
}

// Process is a Python.
type Process struct {
	*Memory
	python layout.Python
}

// Open finds the Python in a process. After an exec, it must be opened again.
func Open(pid int) (*Process, error) {
	memory, err := OpenMemory(pid)
	if err != nil {
		return nil, err
	}
	p := &Process{Memory: memory}
	p.python.Fetch = memory.Number
	symbols := findSymbols(pid)
	switch {
	case symbols.TypeType == 0:
		err = ErrNoPython
	case !p.python.Learn(symbols):
		err = ErrUnknownLayout
	default:
		return p, nil
	}
	p.Close()
	return nil, err
}
