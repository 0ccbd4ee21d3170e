//go:build direct

/* void call_go_from_c(void (*fn)(void *), void *frame): System V to Go's register ABI, which
 * takes the argument in rax and the goroutine in r14, wants xmm15 zero, and preserves nothing.
 * The CFI is what lets a debugger get from a blocked Go frame back to the C caller. */

.macro save register
    push \register
    .cfi_adjust_cfa_offset 8
    .cfi_rel_offset \register, 0
.endm

.macro restore register
    pop \register
    .cfi_adjust_cfa_offset -8
    .cfi_restore \register
.endm

    .text
    .p2align 4
    .globl call_go_from_c
    .hidden call_go_from_c
    .type call_go_from_c, @function
call_go_from_c:
    .cfi_startproc
    save %rbp
    mov %rsp, %rbp
    save %rbx
    save %r12
    save %r13
    save %r14
    save %r15
    sub $8, %rsp /* the callee may spill its argument here */
    .cfi_adjust_cfa_offset 8
    mov %rsi, %rax
    lea no_goroutine(%rip), %r14
    xorps %xmm15, %xmm15
    call *%rdi
    add $8, %rsp
    .cfi_adjust_cfa_offset -8
    restore %r15
    restore %r14
    restore %r13
    restore %r12
    restore %rbx
    restore %rbp
    ret
    .cfi_endproc
    .size call_go_from_c, . - call_go_from_c

/* Stands in for the goroutine. Its stack guard is zero, so no stack check ever fires. */
    .section .rodata
    .p2align 6
no_goroutine:
    .zero 64

    .section .note.GNU-stack, "", @progbits
