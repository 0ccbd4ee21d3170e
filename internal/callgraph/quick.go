package callgraph

import (
	"slices"
	"strings"

	"golang.org/x/arch/x86/x86asm"
)

func (s *symbol) isQuick() bool { return strings.HasPrefix(s.name, quickPrefix) }

// dropAliasesOfQuickFunctions leaves each with its own name, without those of quick.ld.
func (m *image) dropAliasesOfQuickFunctions() {
	quick := map[uint64]bool{}
	for _, function := range m.functions {
		quick[function.address] = quick[function.address] || function.isQuick()
	}
	m.functions = slices.DeleteFunc(m.functions, func(function *symbol) bool {
		return quick[function.address] && !function.isQuick()
	})
}

// scratchRegisters are those that a C caller gives up, in every width.
var scratchRegisters = []x86asm.Reg{
	x86asm.RAX, x86asm.EAX, x86asm.AX, x86asm.AL, x86asm.RCX, x86asm.ECX, x86asm.CX, x86asm.CL,
	x86asm.RDX, x86asm.EDX, x86asm.DX, x86asm.DL, x86asm.RSI, x86asm.ESI, x86asm.SI, x86asm.SIB,
	x86asm.RDI, x86asm.EDI, x86asm.DI, x86asm.DIB, x86asm.R8, x86asm.R8L, x86asm.R8W, x86asm.R8B,
	x86asm.R9, x86asm.R9L, x86asm.R9W, x86asm.R9B, x86asm.R10, x86asm.R10L, x86asm.R10W, x86asm.R10B,
	x86asm.R11, x86asm.R11L, x86asm.R11W, x86asm.R11B, x86asm.RIP,
}

// hiddenEffects change the stack, or registers that they do not name.
var hiddenEffects = []x86asm.Op{
	x86asm.CALL, x86asm.PUSH, x86asm.POP, x86asm.PUSHFQ, x86asm.POPFQ, x86asm.ENTER, x86asm.LEAVE,
	x86asm.SYSCALL, x86asm.CPUID,
}

// checkQuick holds a quick function to C's rules. It refuses even a read of another register,
// since C has not set up r14 or xmm15, and any use of the stack but the return address, since Go
// would spill arguments into the caller's frame.
func (w *walk) checkQuick(n *node) {
	// The walk reports a function that does not decode.
	instructions, _ := disassembleX86(n.symbol, w.image.bytesAt(n.address, n.size))
	diverts := false
	for _, inst := range instructions {
		diverts = diverts || inst.Op == x86asm.MOV && isReturnSlot(inst.Args[0])
		if !keepsToScratch(inst, n.symbol) {
			w.fail(n.chain(), "a quick function must be a leaf that keeps to C's scratch registers, "+
				"but this one has \"%s\"", x86asm.GNUSyntax(inst.Inst, inst.address, nil))
			return
		}
	}
	if !diverts {
		w.fail(n.chain(), "a quick function that never stores to its return address")
	}
}

func isReturnSlot(arg x86asm.Arg) bool {
	memory, ok := arg.(x86asm.Mem)
	return ok && memory.Base == x86asm.RSP && memory.Index == 0 && memory.Disp == 0
}

func keepsToScratch(inst x86Instruction, function *symbol) bool {
	scratch := func(r x86asm.Reg) bool { return r == 0 || slices.Contains(scratchRegisters, r) }
	keeps := !slices.Contains(hiddenEffects, inst.Op)
	for _, arg := range inst.Args {
		switch arg := arg.(type) {
		case x86asm.Reg:
			keeps = keeps && scratch(arg)
		case x86asm.Mem:
			keeps = keeps && (scratch(arg.Base) && scratch(arg.Index) || isReturnSlot(arg))
		case x86asm.Rel:
			keeps = keeps && function.contains(inst.relative(int32(arg)))
		}
	}
	return keeps
}
