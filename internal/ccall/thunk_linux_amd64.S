//go:build direct

/* Go's register ABI to System V. In: rax = function; rbx, rcx, rdi, rsi = its arguments.
 * C preserves r14 (the goroutine) but not xmm15, which Go keeps zero. */
    .text
    .p2align 4
    .globl edge_call_c
    .hidden edge_call_c
    .type edge_call_c, @function
edge_call_c:
    .cfi_startproc
    push %rbp
    .cfi_def_cfa_offset 16
    .cfi_offset %rbp, -16
    mov %rsp, %rbp
    .cfi_def_cfa_register %rbp
    and $-16, %rsp
    mov %rdi, %rdx
    mov %rbx, %rdi
    xchg %rcx, %rsi
    call *%rax
    xorps %xmm15, %xmm15
    leave
    .cfi_def_cfa %rsp, 8
    ret
    .cfi_endproc
    .size edge_call_c, . - edge_call_c

    .section .note.GNU-stack, "", @progbits
