package callgraph

import (
	"bytes"
	"fmt"
	"slices"

	"golang.org/x/arch/x86/x86asm"
)

// endbr64 opens C functions under -fcf-protection. x86asm does not know it.
var endbr64 = []byte{0xf3, 0x0f, 0x1e, 0xfa}

type x86Instruction struct {
	x86asm.Inst
	address uint64
}

// relative resolves a displacement from the instruction's end.
func (i x86Instruction) relative(displacement int32) uint64 {
	return i.address + uint64(i.Len) + uint64(displacement)
}

// disassembleX86 leaves out the instructions that do nothing.
func disassembleX86(function *symbol, code []byte) (instructions []x86Instruction, _ error) {
	for offset := 0; offset < len(code); {
		if bytes.HasPrefix(code[offset:], endbr64) {
			offset += len(endbr64)
			continue
		}
		inst, err := x86asm.Decode(code[offset:], 64)
		if err != nil || inst.Op == 0 {
			return nil, fmt.Errorf("an instruction that the check cannot decode, at offset %#x", offset)
		}
		if inst.Op != x86asm.NOP {
			instructions = append(instructions, x86Instruction{inst, function.address + uint64(offset)})
		}
		offset += inst.Len
	}
	return instructions, nil
}

func decodeX86(function *symbol, code []byte) (body, error) {
	instructions, err := disassembleX86(function, code)
	b := body{empty: len(instructions) > 0 && instructions[0].Op == x86asm.RET, frame: wordSize}
	for _, inst := range instructions {
		for _, arg := range inst.Args {
			switch arg := arg.(type) {
			case x86asm.Rel:
				if target := inst.relative(int32(arg)); inst.Op == x86asm.CALL || !function.contains(target) {
					b.branches = append(b.branches, target)
				}
			case x86asm.Mem:
				if arg.Base == x86asm.RIP {
					b.references = append(b.references, inst.relative(int32(arg.Disp)))
				}
				b.usesTLS = b.usesTLS || arg.Segment == x86asm.FS
			}
		}
		_, direct := inst.Args[0].(x86asm.Rel)
		b.callsIndirectly = b.callsIndirectly || inst.Op == x86asm.CALL && !direct
		b.jumpsIndirectly = b.jumpsIndirectly || inst.Op == x86asm.JMP && !direct
		b.usesGoroutine = b.usesGoroutine || x86UsesGoroutine(inst.Inst)
		b.frame += x86StackGrowth(inst.Inst)
	}
	return b, err
}

func x86UsesGoroutine(inst x86asm.Inst) bool {
	isGoroutine := func(r x86asm.Reg) bool {
		return r == x86asm.R14 || r == x86asm.R14L || r == x86asm.R14W || r == x86asm.R14B
	}
	return slices.ContainsFunc(inst.Args[:], func(arg x86asm.Arg) bool {
		switch arg := arg.(type) {
		case x86asm.Reg:
			return isGoroutine(arg)
		case x86asm.Mem:
			checksStack := inst.Op == x86asm.CMP && arg.Index == 0 && arg.Disp == stackGuardOffset
			return (isGoroutine(arg.Base) || isGoroutine(arg.Index)) && !checksStack
		default:
			return false
		}
	})
}

func x86StackGrowth(inst x86asm.Inst) uint64 {
	amount, _ := inst.Args[1].(x86asm.Imm)
	switch {
	case inst.Op == x86asm.PUSH:
		return wordSize
	case inst.Args[0] != x86asm.RSP:
		return 0
	case inst.Op == x86asm.SUB:
		return uint64(max(amount, 0))
	case inst.Op == x86asm.ADD: // adding -128 is shorter than subtracting 128
		return uint64(max(-amount, 0))
	default:
		return 0
	}
}
