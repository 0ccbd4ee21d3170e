//go:build direct

/* Go's register ABI to AAPCS64. In: x0 = function; x1 to x4 = its arguments. C preserves x28
 * (the goroutine). The word below sp is the Go caller's, so the top of this frame stays unused. */
    .text
    .p2align 4
    .globl call_c_from_go
    .hidden call_c_from_go
    .type call_c_from_go, %function
call_c_from_go:
    .cfi_startproc
    stp x29, x30, [sp, #-32]!
    .cfi_def_cfa_offset 32
    .cfi_rel_offset x29, 0
    .cfi_rel_offset x30, 8
    mov x29, sp
    mov x9, x0
    mov x0, x1
    mov x1, x2
    mov x2, x3
    mov x3, x4
    blr x9
    ldp x29, x30, [sp], #32
    .cfi_restore x29
    .cfi_restore x30
    .cfi_def_cfa_offset 0
    ret
    .cfi_endproc
    .size call_c_from_go, . - call_c_from_go

    .section .note.GNU-stack, "", %progbits
