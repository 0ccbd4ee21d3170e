//go:build !linux

package main

import (
	"fmt"
	"os"
)

func main() {
	fmt.Fprintln(os.Stderr, "pythread: this tool is for Linux only. PYTHREAD_POLICY works everywhere.")
	os.Exit(125)
}
