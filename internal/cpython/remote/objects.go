//go:build linux

package remote

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf8"
)

// Object is a Python object. The zero Object is one that was not found, and all of its methods
// return zero values, so that look-ups can be chained. Two are equal if they are the same object.
type Object struct {
	process *Process
	Address uintptr
}

func (p *Process) object(address uintptr) Object {
	if address == 0 {
		return Object{}
	}
	return Object{p, address}
}

// Exists reports whether the object was found and is not None.
func (o Object) Exists() bool { return o.Address != 0 && o.Type() != "NoneType" }

// word returns a word of the object, counted from the end of its header.
func (o Object) word(index uintptr) uintptr {
	return o.process.python.Word(o.Address + o.process.python.Header + 8*index)
}

func (o Object) field(index uintptr) Object { return o.process.object(o.word(index)) }

func (p *Process) className(class uintptr) string {
	var name [80]byte
	p.Read(p.python.TypeName(class), name[:])
	text, _, _ := bytes.Cut(name[:], []byte{0})
	return string(text[bytes.LastIndexByte(text, '.')+1:])
}

// Type returns the name of the object's class, without that of its module.
func (o Object) Type() string {
	if o.Address == 0 {
		return ""
	}
	return o.process.className(o.process.python.TypeOf(o.Address))
}

const maxBases = 32

// Is reports whether the object's class, or one that it extends, has a name.
func (o Object) Is(name string) bool {
	if o.Address == 0 {
		return false
	}
	class := o.process.python.TypeOf(o.Address)
	for depth := 0; class != 0 && depth < maxBases; depth++ {
		if o.process.className(class) == name {
			return true
		}
		class = o.process.python.Base(class)
	}
	return false
}

// Attribute follows names, such as "_started._cond", through instances' own dictionaries.
func (o Object) Attribute(path string) Object {
	for name := range strings.SplitSeq(path, ".") {
		if o.Address == 0 {
			break
		}
		o = o.process.object(o.process.python.Attribute(o.Address, name))
	}
	return o
}

const maxTextBytes = 4096

// Text returns the start of a string.
func (o Object) Text() string {
	if o.Address == 0 {
		return ""
	}
	text := o.process.python.Text(o.Address)
	data := make([]byte, min(text.Length*text.Width, maxTextBytes))
	o.process.Read(text.Address, data)
	return Decode(data, int(text.Width))
}

// Decode returns a string as the file system would spell it, given its characters of 1, 2 or 4
// bytes each. With any other width, the bytes are taken as they are.
func Decode(data []byte, width int) string {
	if width < 1 || width > 4 {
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

// Int returns the low 64 bits of an int or a bool.
func (o Object) Int() int64 {
	if !o.Is("int") {
		return 0
	}
	python := &o.process.python
	digits := int64(o.word(0))
	negative := digits < 0
	if python.Minor >= 12 {
		digits, negative = digits>>3, digits&3 == 2
	}
	var value int64
	for i := range uintptr(min(max(digits, -digits), 3)) {
		value |= int64(python.Int32(o.Address+python.Header+8+4*i)) << (30 * i)
	}
	if negative {
		return -value
	}
	return value
}

// Referent returns what a weak reference refers to.
func (o Object) Referent() Object {
	if !o.Is("ReferenceType") && !o.Is("weakref") {
		return Object{}
	}
	return o.field(0)
}

// IsDeadReference reports whether the object is a weak reference to something that has gone.
func (o Object) IsDeadReference() bool { return o.Referent().Type() == "NoneType" }

// IsFrame reports whether the object is the one that stands for a frame in Python code.
func (o Object) IsFrame(frame Frame) bool {
	// From 3.11 the two are apart, and the object points to the frame after its caller's object.
	return o.Type() == "frame" && (o.Address == frame.Address || o.process.python.Minor >= 11 && o.word(1) == frame.Address)
}

// Len returns the length of a tuple, a list, a deque or a dict.
func (o Object) Len() int {
	if o.Address == 0 {
		return 0
	}
	return int(o.word(0))
}

const maxItems = 1 << 18

// Items returns what is in a tuple, a list, a set or a queue.SimpleQueue.
func (o Object) Items() []Object {
	switch {
	case o.Is("tuple"):
		first := o.Address + o.process.python.Header + 8
		if o.process.python.Minor >= 14 {
			first += 8 // its hash
		}
		return o.process.array(first, o.word(0))
	case o.Is("list"):
		return o.process.array(o.word(1), o.word(0))
	case o.Is("set"):
		return o.members()
	case o.Is("SimpleQueue") && o.process.python.Minor < 13:
		// A lock, whether it is locked, a list, and how much of that has been taken.
		if list := o.field(2); list.Is("list") {
			items := list.Items()
			return items[min(o.word(3), uintptr(len(items))):]
		}
	case o.Is("SimpleQueue"):
		// Whether threads wait, and a ring: where to put, where to get, the array, its size, and how
		// many it has.
		next, ring := o.word(2), o.process.array(o.word(3), o.word(4))
		if count := o.word(5); next < uintptr(len(ring)) && count <= uintptr(len(ring)) {
			return append(ring[next:], ring[:next]...)[:count]
		}
	}
	return nil
}

// members reads a set's table, whose mask and address follow two counts. An entry is a key and a
// hash, which is -1 if the key has been removed.
func (o Object) members() (members []Object) {
	entries := o.process.array(o.word(3), 2*(o.word(2)+1))
	for i := 0; i+1 < len(entries); i += 2 {
		if key, hash := entries[i], entries[i+1].Address; key.Address != 0 && int(hash) != -1 {
			members = append(members, key)
		}
	}
	return members
}

func (p *Process) array(first, count uintptr) (items []Object) {
	for i := range min(count, maxItems) {
		items = append(items, p.object(p.python.Word(first+8*i)))
	}
	return items
}
