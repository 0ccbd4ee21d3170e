//go:build direct

/* Go's register ABI to System V. In: rax = function; rbx, rcx, rdi, rsi = its arguments.
 * C preserves r14 (the goroutine) but not xmm15, which Go keeps zero. */
    .text
    .p2align 4
    .globl call_c_from_go
    .hidden call_c_from_go
    .type call_c_from_go, @function
call_c_from_go:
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
    .size call_c_from_go, . - call_c_from_go

    .section .note.GNU-stack, "", @progbits
