package callgraph

import (
	"slices"
	"strings"

	"golang.org/x/arch/x86/x86asm"
)

func (n *node) isQuick() bool { return strings.HasPrefix(n.name, quickPrefix) }

// scratchRegisters are those that a C caller gives up, in every width.
var scratchRegisters = []x86asm.Reg{
	x86asm.RAX, x86asm.EAX, x86asm.AX, x86asm.AL, x86asm.RCX, x86asm.ECX, x86asm.CX, x86asm.CL,
	x86asm.RDX, x86asm.EDX, x86asm.DX, x86asm.DL, x86asm.RSI, x86asm.ESI, x86asm.SI, x86asm.SIB,
	x86asm.RDI, x86asm.EDI, x86asm.DI, x86asm.DIB, x86asm.R8, x86asm.R8L, x86asm.R8W, x86asm.R8B,
	x86asm.R9, x86asm.R9L, x86asm.R9W, x86asm.R9B, x86asm.R10, x86asm.R10L, x86asm.R10W, x86asm.R10B,
	x86asm.R11, x86asm.R11L, x86asm.R11W, x86asm.R11B, x86asm.RIP,
}

// checkQuick holds a quick function to C's rules. It refuses even a read of another register,
// since C has not set up r14 or xmm15, and any use of the stack but the frame for its call,
// since Go would spill arguments into the caller's.
func (w *walk) checkQuick(n *node) {
	// The walk reports a function that does not decode.
	instructions, _ := disassembleX86(n.symbol, w.image.bytesAt(n.address, n.size))
	calls := 0
	for _, inst := range instructions {
		if inst.Op == x86asm.CALL {
			calls++
		}
		if calls > 1 || !movesFrame(inst.Inst) && !keepsToScratch(inst, n.symbol) {
			w.fail(n.chain(), "a quick function must keep to C's scratch registers and call only its "+
				"full export, but this one has \"%s\"", x86asm.GNUSyntax(inst.Inst, inst.address, nil))
			return
		}
	}
}

// movesFrame knows Go's prologue and epilogue.
func movesFrame(inst x86asm.Inst) bool {
	_, byConstant := inst.Args[1].(x86asm.Imm)
	switch inst.Op {
	case x86asm.PUSH, x86asm.POP:
		return inst.Args[0] == x86asm.RBP
	case x86asm.MOV:
		return inst.Args[0] == x86asm.RBP && inst.Args[1] == x86asm.RSP
	case x86asm.ADD, x86asm.SUB:
		return inst.Args[0] == x86asm.RSP && byConstant
	default:
		return false
	}
}

func keepsToScratch(inst x86Instruction, function *symbol) bool {
	scratch := func(r x86asm.Reg) bool { return r == 0 || slices.Contains(scratchRegisters, r) }
	keeps := true
	for _, arg := range inst.Args {
		switch arg := arg.(type) {
		case x86asm.Reg:
			keeps = keeps && scratch(arg)
		case x86asm.Mem:
			keeps = keeps && scratch(arg.Base) && scratch(arg.Index)
		case x86asm.Rel:
			keeps = keeps && function.contains(inst.relative(int32(arg)))
		}
	}
	return keeps
}
