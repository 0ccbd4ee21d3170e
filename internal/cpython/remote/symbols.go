//go:build linux

package remote

import (
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"libpythread/internal/cpython/layout"
)

// exports has a file's symbols, by their distance from where its first byte is mapped.
type exports map[string]uintptr

// exportsByFile is keyed by a file's device, inode and path. Most processes of a command share one Python.
var exportsByFile sync.Map

func readExports(path string) exports {
	file, err := elf.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	lowest := ^uint64(0)
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_LOAD {
			lowest = min(lowest, segment.Vaddr&^uint64(os.Getpagesize()-1))
		}
	}
	symbols, _ := file.DynamicSymbols()
	found := exports{}
	for _, symbol := range symbols {
		if symbol.Section != elf.SHN_UNDEF && strings.HasPrefix(strings.TrimPrefix(symbol.Name, "_"), "Py") {
			found[symbol.Name] = uintptr(symbol.Value - lowest)
		}
	}
	return found
}

// findSymbols looks in the executable and in libpython. As for the loader, the executable's win.
func findSymbols(pid int) *layout.Symbols {
	executable, _ := os.Readlink(fmt.Sprintf("/proc/%d/exe", pid))
	maps, _ := os.ReadFile(fmt.Sprintf("/proc/%d/maps", pid))
	addresses, seen := map[string]uintptr{}, map[string]bool{}
	for line := range strings.Lines(string(maps)) {
		slash := strings.IndexByte(line, '/')
		if slash < 0 {
			continue
		}
		path := strings.TrimSuffix(line[slash:], "\n")
		isPython := strings.HasPrefix(strings.TrimPrefix(filepath.Base(path), "lib"), "python")
		if seen[path] || path != executable && !isPython {
			continue
		}
		seen[path] = true
		var start uintptr
		var skipped, device, inode string
		_, _ = fmt.Sscanf(line, "%x-%s %s %s %s %s", &start, &skipped, &skipped, &skipped, &device, &inode)
		file := fmt.Sprintf("/proc/%d/root%s", pid, path)
		if path == executable {
			file = fmt.Sprintf("/proc/%d/exe", pid) // it opens even after an upgrade has replaced it
		}
		known, _ := exportsByFile.LoadOrStore(device+inode+path, sync.OnceValue(func() exports { return readExports(file) }))
		for name, offset := range known.(func() exports)() {
			if addresses[name] == 0 || path == executable {
				addresses[name] = start + offset
			}
		}
	}
	return &layout.Symbols{
		Runtime: addresses["_PyRuntime"], Version: addresses["Py_Version"],
		TypeType: addresses["PyType_Type"], CodeType: addresses["PyCode_Type"],
		FrameType: addresses["PyFrame_Type"], StringType: addresses["PyUnicode_Type"],
		NewIn38: addresses["PyStatus_Ok"], NewIn39: addresses["PyFrame_GetBack"], NewIn310: addresses["Py_NewRef"],
	}
}
