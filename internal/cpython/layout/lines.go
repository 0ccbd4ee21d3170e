package layout

// lineTable is the unread part of a code object's table of lines.
type lineTable struct{ next, end uintptr }

// maxLineTable bounds the reading of a table whose size is garbage.
const maxLineTable = 1 << 20

// Line returns the number of the line that a frame is running. The interpreter's own function for
// this takes a lock in some free-threaded releases.
func (p *Python) Line(frame Frame) int {
	code := p.codeOf(frame)
	first, offset := int(p.Int32(code+p.code.firstLine)), p.offsetOf(frame, code)
	encoded := p.Word(code + p.code.lines)
	table := lineTable{p.bytesData(encoded), p.bytesData(encoded) + min(p.Size(encoded), maxLineTable)}
	switch {
	case offset < 0:
		return first
	case p.Minor < 11:
		return first + p.linesByPairs(table, offset)
	default:
		return first + p.linesByLocations(table, offset)
	}
}

// linesByPairs reads pairs of bytes: a step in the bytecode and a step in the lines. Up to 3.9 the
// line changes after the bytecode's step, and in 3.10 before it.
func (p *Python) linesByPairs(table lineTable, offset int) (lines int) {
	const noLine = -128 // in 3.10
	for reached := 0; table.next+1 < table.end; table.next += 2 {
		reached += int(p.Byte(table.next))
		if p.Minor < 10 && reached > offset {
			break
		}
		if step := int(int8(p.Byte(table.next + 1))); step != noLine || p.Minor < 10 {
			lines += step
		}
		if reached > offset {
			break
		}
	}
	return lines
}

// The forms of an entry from 3.11. The others leave the line as it is.
const (
	formSameLine  = 10
	formTwoDown   = 12
	formNoColumns = 13
	formLong      = 14
)

// linesByLocations reads entries whose first byte alone has its top bit set. That byte has the
// entry's form in four bits, and in the lowest three how many instructions it covers, less one.
func (p *Python) linesByLocations(table lineTable, offset int) (lines int) {
	for reached := 0; table.next < table.end && reached <= offset; table.next++ {
		first := p.Byte(table.next)
		if first&0x80 == 0 {
			continue
		}
		reached += 2 * (int(first&7) + 1)
		if form := int(first >> 3 & 15); form == formNoColumns || form == formLong {
			lines += p.signedNumber(lineTable{table.next + 1, table.end})
		} else if form >= formSameLine && form <= formTwoDown {
			lines += form - formSameLine
		}
	}
	return lines
}

// signedNumber reads six bits from each byte, lowest first, while the seventh says that more
// follow. The number's lowest bit is its sign.
func (p *Python) signedNumber(table lineTable) int {
	number, more := 0, true
	for shift := uint(0); more && table.next < table.end; shift += 6 {
		part := p.Byte(table.next)
		number, more = number|int(part&63)<<shift, part&64 != 0
		table.next++
	}
	if number&1 != 0 {
		return -(number >> 1)
	}
	return number >> 1
}
