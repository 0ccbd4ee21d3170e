package main

import (
	"fmt"
	"regexp"
)

var (
	quickCall  = regexp.MustCompile(`\bQUICK\(\s*(\w+)`)
	quickEntry = regexp.MustCompile(`\.(\w+) = code\(\(\*core\.(\w+)\)\.(\w+)\)`)
)

// wideQuickPaths names the methods in the table of quick paths that may use rbx, because no C
// entry point calls them with QUICK. The check holds any other to the narrower rule.
func wideQuickPaths() ([]string, error) {
	entryPoints, err := readSources("*.[ch]")
	if err != nil {
		return nil, err
	}
	table, err := readSources("quick_amd64.go")
	if err != nil {
		return nil, err
	}
	narrow := map[string]bool{}
	for _, call := range quickCall.FindAllStringSubmatch(entryPoints, -1) {
		narrow[call[1]] = true
	}
	var wide []string
	for _, entry := range quickEntry.FindAllStringSubmatch(table, -1) {
		if !narrow[entry[1]] {
			wide = append(wide, fmt.Sprintf("libpythread/core.(*%s).%s", entry[2], entry[3]))
		}
	}
	return wide, nil
}
