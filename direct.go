//go:build direct

package main

import _ "libpythread/internal/direct" // links the trampoline
