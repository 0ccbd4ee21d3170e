//go:build !direct

package capi

// The hosted build loads through here. The direct build runs no initialiser, so load_linux.c
// calls go_load.
func init() { go_load() }
