//go:build !direct || !amd64

package direct

// EnableQuickPaths has nothing to do in a build where every call is a full one.
func EnableQuickPaths() {}
