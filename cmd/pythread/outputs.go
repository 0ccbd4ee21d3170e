//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
)

// output is a file that an option of run names. Without the option, path is empty and file is nil.
type output struct {
	option, path string
	file         *os.File
}

// openOutputs empties no file unless all can be written.
func openOutputs(outputs ...*output) (err error) {
	regular := map[*output]os.FileInfo{}
	for _, each := range outputs {
		if each.path == "" {
			continue
		}
		if each.file, err = os.OpenFile(each.path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
			return fmt.Errorf("cannot write %q: %w", each.path, errors.Unwrap(err))
		}
		info, err := each.file.Stat()
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		for earlier, earlierInfo := range regular {
			if os.SameFile(earlierInfo, info) {
				return fmt.Errorf("%s and %s need a file each", earlier.option, each.option)
			}
		}
		regular[each] = info
	}
	for each := range regular {
		err = errors.Join(err, each.file.Truncate(0))
	}
	return err
}
