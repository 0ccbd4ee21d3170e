//go:build !direct || !amd64

package main

// enableQuickPaths has nothing to do in a build where every call is a full one.
func enableQuickPaths() {}
