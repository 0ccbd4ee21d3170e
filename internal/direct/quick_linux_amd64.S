//go:build direct

/* Where a quick function returns to when it cannot do the job (divert, in quick_amd64.go).
 * In: rax = the true return address; r8 = the full export; rdi, rsi, rcx = its arguments.
 * The export then runs as if the quick function's caller had called it. */
    .text
    .p2align 4
    .globl quick_divert
    .hidden quick_divert
    .type quick_divert, @function
    .cfi_startproc
    .cfi_def_cfa_offset 0
    .cfi_register %rip, %rax
    nop /* an unwinder looks up the byte before a return address */
quick_divert:
    call 1f /* a push that also refills the processor's stack of predicted returns */
    int3
1:  .cfi_def_cfa_offset 8
    mov %rax, (%rsp)
    .cfi_offset %rip, -8
    mov %rcx, %rdx
    jmp *%r8
    .cfi_endproc
    .size quick_divert, . - quick_divert

    .section .note.GNU-stack, "", @progbits
