package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// verifiedGo lists the releases whose calling convention and cgo output the direct build is
// known to match. docs/design.md says how to add one.
var verifiedGo = []string{"go1.26"}

// goRelease matches a released Go, with whatever experiments or vendor's note follow its number.
// A release candidate or a development version does not match.
var goRelease = regexp.MustCompile(`^(go\d+\.\d+)\.\d+($|[ -])`)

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

// goEnv is the go command's settings, from the environment or from go env -w.
type goEnv struct {
	Version  string `json:"GOVERSION"`
	HostOS   string `json:"GOHOSTOS"`
	HostArch string `json:"GOHOSTARCH"`
	CC       string `json:"CC"`
	CFlags   string `json:"CGO_CFLAGS"`
}

func readGoEnv() (env goEnv, _ error) {
	command := exec.Command("go", "env", "-json", "GOVERSION", "GOHOSTOS", "GOHOSTARCH", "CC", "CGO_CFLAGS")
	command.Stderr = os.Stderr
	output, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return env, fmt.Errorf("there is no go command on PATH. Install %s from https://go.dev/dl/", verifiedGo[0])
	}
	if err != nil {
		return env, fmt.Errorf("go env: %w", err)
	}
	return env, json.Unmarshal(output, &env)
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
	if t.goEnv, err = readGoEnv(); err != nil {
		return err
	}
	if !t.hosted && !verified(t.goEnv.Version) {
		return fmt.Errorf("the direct build is verified with the releases of %s, and this is %s. "+
			"Use one of those (GOTOOLCHAIN=%s.0 fetches it), or ask for the slower hosted build: "+
			"make BUILD=hosted, or cmake -DPYTHREAD_HOSTED=ON",
			strings.Join(verifiedGo, ", "), t.goEnv.Version, verifiedGo[0])
	}
	return t.findCompiler(p)
}

func verified(goVersion string) bool {
	release := goRelease.FindStringSubmatch(goVersion)
	return release != nil && !strings.Contains(goVersion, "devel") && slices.Contains(verifiedGo, release[1])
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
