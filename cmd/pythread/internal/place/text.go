//go:build linux

package place

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable spells out whatever in a name from the program could act on a terminal or break a line.
func Printable(name string) string {
	var out strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		switch {
		case unicode.IsPrint(r) && (r != utf8.RuneError || size > 1):
			out.WriteRune(r)
		case size == 1:
			fmt.Fprintf(&out, `\x%02x`, name[0])
		default:
			fmt.Fprintf(&out, `\u%04x`, r)
		}
		name = name[size:]
	}
	return out.String()
}
