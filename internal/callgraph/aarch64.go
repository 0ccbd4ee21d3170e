package callgraph

import (
	"encoding/binary"
	"regexp"
	"slices"

	"golang.org/x/arch/arm64/arm64asm"
)

// a64Word is an instruction. arm64asm keeps most immediates private, so these come from the bits.
type a64Word uint32

const (
	a64StackPointer = 31
	a64Goroutine    = 28
	// a64FrameScratch is where Go's prologue computes a large frame's address.
	a64FrameScratch = 20
	a64PageSize     = 4096
)

func (w a64Word) field(low, width int) uint64 { return uint64(w) >> low & (1<<width - 1) }
func (w a64Word) destination() uint64         { return w.field(0, 5) }
func (w a64Word) base() uint64                { return w.field(5, 5) }

// offset returns what an add, a load or a store adds to its base register.
func (w a64Word) offset() (uint64, bool) {
	switch {
	case w&0xffc00000 == 0x91000000: // add xd, xn, #offset
		return w.field(10, 12), true
	case w&0xff800000 == 0x3d800000: // ldr or str qt, [xn, #offset]
		return w.field(10, 12) << 4, true
	case w&0x3b000000 == 0x39000000: // the narrower loads and stores
		return w.field(10, 12) << w.field(30, 2), true
	default:
		return 0, false
	}
}

// noteFrame knows Go's two prologues. The one for a large frame stores the return address below
// the stack pointer, which is safe only where signals are handled on another stack.
func (b *body) noteFrame(w a64Word) {
	const pushReturnAddress, subtractImmediate, subtractRegister = 0xf8100ffe, 0xd1000000, 0xcb200000
	switch {
	case w&0xfff00fff == pushReturnAddress: // str x30, [sp, #-size]!
		b.frame = 256 - w.field(12, 8)
	case w.base() == a64StackPointer && w.destination() == a64FrameScratch:
		if w&0xff800000 == subtractImmediate || w&0xffe00000 == subtractRegister {
			b.frameBelowStack = true
		}
	}
}

// a64NamesGoroutine matches the register in arm64asm's text, which covers every kind of operand.
var a64NamesGoroutine = regexp.MustCompile(`\b[XW]28\b`)

func a64UsesGoroutine(inst arm64asm.Inst, w a64Word) bool {
	if inst.Op == 0 { // an atomic, whose address is in the usual place
		return w.base() == a64Goroutine
	}
	offset, _ := w.offset()
	readsStackGuard := inst.Op == arm64asm.LDR && w.base() == a64Goroutine &&
		offset == stackGuardOffset && w.destination() != a64Goroutine
	return !readsStackGuard && a64NamesGoroutine.MatchString(inst.String())
}

// a64Pages follows, in the order of the text, which registers hold the result of an adrp.
type a64Pages map[uint64]uint64

func (p a64Pages) forgetOverwritten(inst arm64asm.Inst, w a64Word) {
	switch inst.Op {
	case arm64asm.BL, arm64asm.BLR:
		const firstPreserved = 19
		for register := range uint64(firstPreserved) {
			delete(p, register)
		}
	case arm64asm.ADD, arm64asm.ADR, arm64asm.LDR, arm64asm.LDP, arm64asm.MOV, arm64asm.SUB:
		delete(p, w.destination())
	}
}

func decodeAArch64(function *symbol, code []byte) (b body) {
	pages := a64Pages{}
	address, busy := function.address, false
	for encoded := range slices.Chunk(code, 4) {
		// What arm64asm does not know, such as the newer atomics, neither branches nor takes addresses.
		inst, _ := arm64asm.Decode(encoded)
		w := a64Word(binary.LittleEndian.Uint32(encoded))
		if page, known := pages[w.base()]; known {
			if offset, adds := w.offset(); adds {
				b.references = append(b.references, page+offset)
			}
		}
		pages.forgetOverwritten(inst, w)
		for _, arg := range inst.Args {
			relative, isRelative := arg.(arm64asm.PCRel)
			switch target := address + uint64(relative); {
			case !isRelative:
			case inst.Op == arm64asm.ADRP:
				pages[w.destination()] = target &^ (a64PageSize - 1)
			case inst.Op == arm64asm.ADR && target%a64PageSize == 0 && !function.contains(target):
				pages[w.destination()] = target // ld rewrites some adrp so, for a CPU's erratum
			case inst.Op == arm64asm.ADR || inst.Op == arm64asm.LDR:
				b.references = append(b.references, target)
			case inst.Op == arm64asm.BL || !function.contains(target):
				b.branches = append(b.branches, target)
			}
		}
		const readThreadPointer = 0xd53bd040 // mrs xt, tpidr_el0
		b.usesTLS = b.usesTLS || w&^31 == readThreadPointer
		b.usesGoroutine = b.usesGoroutine || a64UsesGoroutine(inst, w)
		b.callsIndirectly = b.callsIndirectly || inst.Op == arm64asm.BLR
		b.jumpsIndirectly = b.jumpsIndirectly || inst.Op == arm64asm.BR
		b.empty = b.empty || inst.Op == arm64asm.RET && !busy
		busy = busy || inst.Op != arm64asm.NOP
		b.noteFrame(w)
		address += 4
	}
	return b
}
