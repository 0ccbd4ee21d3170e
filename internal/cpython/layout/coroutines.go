package layout

// Globals returns the dictionary of the frame's module.
func (p *Python) Globals(frame Frame) uintptr {
	switch {
	case p.Minor < 11:
		return p.Word(uintptr(frame) + 48)
	case p.Minor == 11:
		return p.Word(uintptr(frame) + 8)
	default:
		return p.Word(uintptr(frame) + 24)
	}
}

// FrameOf returns the frame of a generator or a coroutine that has not ended.
func (p *Python) FrameOf(coroutine uintptr) Frame {
	if p.Minor < 11 {
		return Frame(p.Word(coroutine + p.Header))
	}
	// The object ends in its frame, and its class's size counts up to that frame's variables.
	return Frame(coroutine + p.instanceSize(p.TypeOf(coroutine)) - p.frame.locals)
}

// Operand returns a value from the top of a suspended frame's stack, where it keeps what it awaits.
func (p *Python) Operand(frame Frame, fromTop uintptr) uintptr {
	at := uintptr(frame)
	var end uintptr
	switch {
	case p.Minor < 10:
		end = p.Word(at + 72)
	case p.Minor == 10:
		end = p.Word(at+64) + 8*uintptr(p.Int32(at+80))
	case p.Minor < 14:
		end = at + p.frame.locals + 8*uintptr(p.Int32(at+p.frame.instruction+8))
	default:
		end = p.Word(at + p.frame.instruction + 8)
	}
	return p.Local(frame, (end-at-p.frame.locals)/8-1-fromTop)
}
