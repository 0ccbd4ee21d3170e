package callgraph

import (
	"debug/elf"
	"slices"

	"golang.org/x/arch/x86/x86asm"
)

// The registers that internal/direct/quick.h gives up, in every width.
var (
	quickRegisters = []x86asm.Reg{
		x86asm.RAX, x86asm.EAX, x86asm.AX, x86asm.AL, x86asm.AH,
		x86asm.RCX, x86asm.ECX, x86asm.CX, x86asm.CL, x86asm.CH,
		x86asm.RDX, x86asm.EDX, x86asm.DX, x86asm.DL, x86asm.DH,
		x86asm.RIP,
	}
	wideRegisters = append([]x86asm.Reg{x86asm.RBX, x86asm.EBX, x86asm.BX, x86asm.BL, x86asm.BH},
		quickRegisters...)
)

// hiddenEffects change the stack, or registers that they do not name.
var hiddenEffects = []x86asm.Op{
	x86asm.CALL, x86asm.PUSH, x86asm.POP, x86asm.PUSHFQ, x86asm.POPFQ, x86asm.ENTER, x86asm.LEAVE,
	x86asm.SYSCALL, x86asm.CPUID,
}

func (m *image) hasQuickPaths() bool { return m.machine == elf.EM_X86_64 }

// checkQuickPath refuses even a read of another register: C has not set up r14 or xmm15, and the
// rest hold nothing that the function could want.
func (w *walk) checkQuickPath(table *node, function *symbol) {
	registers, rule := quickRegisters, "rax, rcx and rdx"
	if slices.Contains(w.wide, function.name) {
		registers, rule = wideRegisters, "rax, rbx, rcx and rdx"
	}
	// The walk reports a function that does not decode.
	instructions, _ := disassembleX86(function, w.image.bytesAt(function.address, function.size))
	for _, inst := range instructions {
		if !isQuick(inst, function, registers) {
			w.fail(append(table.chain(), function.name),
				"a quick path must be a leaf that uses only %s, but this one has \"%s\"",
				rule, x86asm.GNUSyntax(inst.Inst, inst.address, nil))
			return
		}
	}
}

func isQuick(inst x86Instruction, function *symbol, registers []x86asm.Reg) bool {
	allowed := func(r x86asm.Reg) bool { return r == 0 || slices.Contains(registers, r) }
	quick := !slices.Contains(hiddenEffects, inst.Op)
	for _, arg := range inst.Args {
		switch arg := arg.(type) {
		case x86asm.Reg:
			quick = quick && allowed(arg)
		case x86asm.Mem:
			quick = quick && allowed(arg.Base) && allowed(arg.Index)
		case x86asm.Rel:
			quick = quick && function.contains(inst.relative(int32(arg)))
		}
	}
	return quick
}
