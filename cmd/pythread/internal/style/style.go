//go:build linux

// Package style colours text for a terminal, and leaves it plain for anything else.
package style

import (
	"os"

	"golang.org/x/sys/unix"
)

// Palette marks text by what it means. The zero Palette leaves text as it is.
type Palette struct{ coloured bool }

// For returns the palette for what is written to a file. It has colours only if the file is a
// terminal, TERM is not "dumb", and NO_COLOR (https://no-color.org) is empty.
func For(file *os.File) Palette {
	_, notTerminal := unix.IoctlGetTermios(int(file.Fd()), unix.TCGETS)
	return Palette{notTerminal == nil && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// Strong is for a heading, or the sentence to read first.
func (p Palette) Strong(text string) string { return p.paint("1", text) }

// Faint is for detail that a reader may skip.
func (p Palette) Faint(text string) string { return p.paint("2", text) }

// Bad is for a failure.
func (p Palette) Bad(text string) string { return p.paint("1;31", text) }

// Good is for a success.
func (p Palette) Good(text string) string { return p.paint("32", text) }

// Warning is for a caveat.
func (p Palette) Warning(text string) string { return p.paint("33", text) }

// Place is for a file and line.
func (p Palette) Place(text string) string { return p.paint("36", text) }

func (p Palette) paint(code, text string) string {
	if !p.coloured || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}
