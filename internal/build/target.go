package main

import (
	"fmt"
	"go/version"
	"slices"
	"strings"
)

// verifiedGo lists the releases whose calling convention and cgo output the direct build is
// known to match. docs/design.md says how to add one.
var verifiedGo = []string{"go1.26"}

// target is one build of the library.
type target struct {
	os, arch string
	hosted   bool
	cc       string
	overlay  string
}

// supported says why the target cannot be built with the given Go, if it cannot.
func (t target) supported(goVersion string) error {
	if t.os != "linux" || t.arch != "amd64" {
		return fmt.Errorf("%s/%s is not a supported platform", t.os, t.arch)
	}
	if !t.hosted && !slices.Contains(verifiedGo, version.Lang(goVersion)) {
		return fmt.Errorf("the direct build is verified with %s, and this is %s. Use that Go, "+
			"or ask for the slower hosted build: make BUILD=hosted, or cmake -DPYTHREAD_HOSTED=ON",
			strings.Join(verifiedGo, ", "), goVersion)
	}
	return nil
}
