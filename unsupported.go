//go:build android || !((linux && (amd64 || arm64)) || (windows && amd64))

package main

import _ "embed"

// The go command reports a missing file before it compiles anything, so this sentence comes
// first, and not some undefined name.
//
//go:embed "this is not a supported platform; libpythread builds for linux/amd64, linux/arm64 and windows/amd64"
var unsupported string
