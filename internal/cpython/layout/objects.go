package layout

// Where a type keeps its fields, from the end of its header.
const (
	typeName       = 8
	typeSize       = 16
	typeFlags      = 152
	typeBase       = 240
	typeDictOffset = 272
)

// A type's flags.
const (
	inlineValues = 1 << 2 // from 3.13
	managedDict  = 1 << 4 // from 3.11
	isString     = 1 << 28
)

// TypeOf returns an object's type.
func (p *Python) TypeOf(object uintptr) uintptr { return p.Word(object + p.Header - 8) }

// TypeName returns the address of a type's name, a C string.
func (p *Python) TypeName(class uintptr) uintptr { return p.Word(class + p.Header + typeName) }

// Base returns the type that a type takes its layout from, or 0.
func (p *Python) Base(class uintptr) uintptr { return p.Word(class + p.Header + typeBase) }

func (p *Python) instanceSize(class uintptr) uintptr { return p.Word(class + p.Header + typeSize) }

func (p *Python) flags(class uintptr) uintptr { return p.Word(class + p.Header + typeFlags) }

// Size returns the length of a tuple, a list, a deque or a bytes object.
func (p *Python) Size(object uintptr) uintptr { return p.Word(object + p.Header) }

// bytesData skips the size and the hash.
func (p *Python) bytesData(object uintptr) uintptr { return object + p.Header + 16 }

// Text is where a string has its characters.
type Text struct {
	Address, Length uintptr
	// Width is the size of each: 1, 2 or 4.
	Width uintptr
}

func (p *Python) stringHeader(ascii bool) uintptr {
	size, forUTF8 := p.Header+24, uintptr(16)
	if p.Minor < 12 {
		size, forUTF8 = size+8, forUTF8+8 // the copy in wchar_t
	}
	if ascii {
		return size
	}
	return size + forUTF8
}

// Text returns the characters of a string, and none for any other object or for 0.
func (p *Python) Text(object uintptr) Text {
	const widthBits, compact, ascii = 7, 1 << 3, 1 << 4
	if object == 0 || p.flags(p.TypeOf(object))&isString == 0 {
		return Text{}
	}
	// First come the bits that say whether it is interned.
	state := uintptr(p.Int32(object+p.Header+16)) >> 2
	if p.FreeThreaded && p.Minor >= 14 {
		state >>= 6
	}
	text := Text{object + p.stringHeader(state&ascii != 0), p.Size(object), state & widthBits}
	if state&compact == 0 {
		text.Address = p.Word(object + p.stringHeader(false))
	}
	if text.Address == 0 {
		return Text{}
	}
	return text
}

func (t Text) is(p *Python, ascii string) bool {
	return t.Length == uintptr(len(ascii)) && t.endsIn(p, ascii)
}

func (t Text) endsIn(p *Python, ascii string) bool {
	if t.Length < uintptr(len(ascii)) {
		return false
	}
	start := t.Address + (t.Length-uintptr(len(ascii)))*t.Width
	for i := range len(ascii) {
		if p.Byte(start+uintptr(i)*t.Width) != ascii[i] {
			return false
		}
	}
	return true
}

// Attribute returns what an instance's own dictionary has under a name, or 0.
func (p *Python) Attribute(object uintptr, name string) uintptr {
	keys, values := p.attributesOf(object)
	return p.find(keys, values, name)
}

// Lookup returns what a dictionary has under a name, or 0.
func (p *Python) Lookup(dict uintptr, name string) uintptr {
	keys, values := p.contentsOf(dict)
	return p.find(keys, values, name)
}

func (p *Python) contentsOf(dict uintptr) (keys, values uintptr) {
	return p.Word(dict + p.Header + 16), p.Word(dict + p.Header + 24)
}

func (p *Python) find(keys, values uintptr, name string) uintptr {
	if values != 0 && p.Minor >= 13 {
		values += 8 // its sizes and flags
	}
	if keys == 0 {
		return 0
	}
	first, size, count := p.entriesOf(keys)
	for i := range min(count, maxAttributes) {
		// An entry ends in the key and the value.
		key := first + (i+1)*size - 16
		if !p.Text(p.Word(key)).is(p, name) {
			continue
		}
		if values != 0 {
			return p.Word(values + 8*i)
		}
		return p.Word(key + 8)
	}
	return 0
}

const maxAttributes = 1024

// attributesOf returns an instance's keys, and its array of values unless they lie with the keys.
func (p *Python) attributesOf(object uintptr) (keys, values uintptr) {
	class := p.TypeOf(object)
	var dict uintptr
	if p.Minor >= 11 && p.flags(class)&managedDict != 0 {
		dict, values = p.managedAttributes(object, class)
	} else if offset := p.Word(class + p.Header + typeDictOffset); int(offset) > 0 {
		dict = p.Word(object + offset)
	}
	switch {
	case values != 0:
		keys = p.Word(class + p.sharedKeys + p.headerGrowth())
	case dict != 0:
		keys, values = p.contentsOf(dict)
	}
	return keys, values
}

// managedAttributes returns the values of an instance that has no dictionary yet, or else that.
// The pointers lie before the object.
func (p *Python) managedAttributes(object, class uintptr) (dict, values uintptr) {
	const stillValid = 3 // a byte of the values that follow the object
	inline := object + p.instanceSize(class)
	switch {
	case p.Minor >= 13 && p.flags(class)&inlineValues != 0 && p.Byte(inline+stillValid) != 0:
		return 0, inline
	case p.FreeThreaded:
		return p.Word(object - 8), 0
	case p.Minor == 11:
		return p.Word(object - 24), p.Word(object - 32)
	case p.Minor == 12 && p.Word(object-24)&1 != 0:
		return 0, p.Word(object-24) + 1
	default:
		return p.Word(object - 24), 0
	}
}

// entriesOf returns the first entry of a dictionary's keys, the size of each, and their number.
// They follow a header and a hash table.
func (p *Python) entriesOf(keys uintptr) (first, size, count uintptr) {
	if p.Minor >= 11 {
		size = 16
		if keysOfAnyType := p.Byte(keys+10) == 0; keysOfAnyType {
			size = 24
		}
		return keys + 32 + 1<<(p.Byte(keys+9)&63), size, p.Word(keys + 24)
	}
	slots, slotSize := p.Word(keys+8), uintptr(1)
	if slots > 0xffff {
		slotSize = 4
	} else if slots > 0xff {
		slotSize = 2
	}
	return keys + 40 + slots*slotSize, 24, p.Word(keys + 32)
}
