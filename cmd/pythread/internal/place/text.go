package place

import (
	"encoding/binary"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"libpythread/internal/record"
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

// decode returns a text as the file system would spell it.
func decode(text *record.Text) string {
	data, width := text.Bytes[:min(text.Size, record.MaxText)], int(text.Width)
	if width == 0 || width > 4 {
		return string(data)
	}
	var out []byte
	for ; len(data) >= width; data = data[width:] {
		var unit [4]byte
		copy(unit[:], data[:width])
		if r := rune(binary.LittleEndian.Uint32(unit[:])); r >= 0xdc80 && r <= 0xdcff {
			out = append(out, byte(r)) // how Python keeps a byte that is not UTF-8
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
	return string(out)
}
