package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// verifiedGo has a release of each Go version whose calling convention and cgo output the direct
// build is known to match, newest first. Any release of those versions will do; these are the
// ones to switch to. docs/design.md says how to add one.
var verifiedGo = []string{"go1.27.3", "go1.26.8"}

// goRelease matches a released Go, with whatever experiments or vendor's note follow its number.
// A release candidate or a development version does not match.
var goRelease = regexp.MustCompile(`^(go\d+\.\d+)\.\d+($|[ -])`)

func verifiedVersions() (versions []string) {
	for _, release := range verifiedGo {
		versions = append(versions, version.Lang(release))
	}
	return versions
}

func verified(goVersion string) bool {
	release := goRelease.FindStringSubmatch(goVersion)
	return release != nil && !strings.Contains(goVersion, "devel") &&
		slices.Contains(verifiedVersions(), release[1])
}

// goEnv is the go command's settings, from the environment or from go env -w.
type goEnv struct {
	Version  string `json:"GOVERSION"`
	HostOS   string `json:"GOHOSTOS"`
	HostArch string `json:"GOHOSTARCH"`
	CC       string `json:"CC"`
	CFlags   string `json:"CGO_CFLAGS"`

	toolchain string // the release that was switched to, if any
}

// goCommand runs the named toolchain, or with "" the user's. The go command finds another
// toolchain on PATH or in its module cache, or else downloads it from the module proxy.
func goCommand(toolchain string, args ...string) *exec.Cmd {
	command := exec.Command("go", args...)
	command.Env = os.Environ()
	if toolchain != "" {
		command.Env = append(command.Env, "GOTOOLCHAIN="+toolchain)
	}
	return command
}

func readGoEnv(toolchain string) (goEnv, error) {
	env := goEnv{toolchain: toolchain}
	var complaints bytes.Buffer
	command := goCommand(toolchain, "env", "-json", "GOVERSION", "GOHOSTOS", "GOHOSTARCH", "CC", "CGO_CFLAGS")
	command.Stderr = &complaints
	output, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return env, errors.New("there is no go command on PATH. Install one from https://go.dev/dl/")
	}
	if err != nil {
		return env, fmt.Errorf("go env: %w: %s", err, bytes.TrimSpace(complaints.Bytes()))
	}
	err = json.Unmarshal(output, &env)
	return env, err
}

// switchToVerifiedGo does not defer to GOTOOLCHAIN=local, which is the default of several
// distributions and images. GOPROXY=off forbids the download.
func switchToVerifiedGo(unverified string) (goEnv, error) {
	var failures []error
	for _, release := range verifiedGo {
		fmt.Fprintf(os.Stderr, "libpythread: %s is not verified for the direct build; trying %s\n", unverified, release)
		env, err := readGoEnv(release)
		if err == nil && verified(env.Version) {
			return env, nil
		}
		failures = append(failures, err)
	}
	return goEnv{}, errors.Join(fmt.Errorf("the direct build is verified with the releases of %s, and this is %s. "+
		"The go command could not switch to one of those. Install one, or ask for the slower hosted build: "+
		"make BUILD=hosted, or cmake -DPYTHREAD_HOSTED=ON",
		strings.Join(verifiedVersions(), " and "), unverified), errors.Join(failures...))
}
