package main

import (
	"fmt"
	"os/exec"
	"strings"
)

// platform is what the build knows of a supported GOOS/GOARCH.
type platform struct {
	// direct is whether it has a direct build.
	direct bool
	// crossCompiler is the usual name of its C compiler on another platform, and debianPackage
	// has that.
	crossCompiler, debianPackage string
}

var platforms = map[string]platform{
	"linux/amd64":   {true, "x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"},
	"linux/arm64":   {true, "aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"},
	"windows/amd64": {false, "x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64"},
}

// target is one build of the library.
type target struct {
	os, arch string
	hosted   bool
	strict   bool
	cc       string
	overlay  string
	goEnv    goEnv
}

// resolve fills in what the flags left open, or says why the target cannot be built.
func (t *target) resolve() error {
	p, supported := platforms[t.os+"/"+t.arch]
	if !supported {
		return fmt.Errorf("%s/%s is not a supported platform; the library builds for "+
			"linux/amd64, linux/arm64 and windows/amd64", t.os, t.arch)
	}
	t.hosted = t.hosted || !p.direct
	var err error
	if t.goEnv, err = readGoEnv(""); err != nil {
		return err
	}
	if !t.hosted && !verified(t.goEnv.Version) {
		if t.goEnv, err = switchToVerifiedGo(t.goEnv.Version); err != nil {
			return err
		}
	}
	return t.findCompiler(p)
}

func (t *target) findCompiler(p platform) error {
	compiler, debianPackage := t.goEnv.CC, "build-essential"
	if t.os != t.goEnv.HostOS || t.arch != t.goEnv.HostArch {
		compiler, debianPackage = p.crossCompiler, p.debianPackage
	}
	if strings.TrimSpace(t.cc) == "" {
		t.cc = compiler
	}
	// As for the go command, the compiler may be quoted and may have arguments.
	program, _, _ := strings.Cut(strings.TrimSpace(t.cc), " ")
	if _, err := exec.LookPath(program); err != nil && !strings.ContainsAny(program, `"'`) {
		return fmt.Errorf("the C compiler %q was not found. Install one (on Debian: apt-get install %s), "+
			"or name yours in CC", program, debianPackage)
	}
	return nil
}
