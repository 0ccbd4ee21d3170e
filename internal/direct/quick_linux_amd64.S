//go:build direct

/* From a quick function to the full export, which as a C function preserves what the quick
 * function's caller needs. In: rax = the export; rdi, rsi, rcx = its arguments. */
    .text
    .p2align 4
    .globl edge_call_full
    .hidden edge_call_full
    .type edge_call_full, @function
edge_call_full:
    .cfi_startproc
    push %rbp
    .cfi_def_cfa_offset 16
    .cfi_offset %rbp, -16
    mov %rsp, %rbp
    .cfi_def_cfa_register %rbp
    /* Go's unwind tables do not say that the quick function saved rbp, and its C caller may need
     * it. So these give the value one link further up the chain: rbp is saved at *rbp. */
    .cfi_escape 0x10, 6, 3, 0x76, 0, 0x06 /* DW_CFA_expression rbp: DW_OP_breg6 0, DW_OP_deref */
    and $-16, %rsp
    mov %rcx, %rdx
    call *%rax
    leave
    .cfi_def_cfa %rsp, 8
    .cfi_restore %rbp
    ret
    .cfi_endproc
    .size edge_call_full, . - edge_call_full

    .data
    .p2align 3
    .globl edge_quick_above
    .hidden edge_quick_above
    .type edge_quick_above, @object
edge_quick_above:
    .quad -1
    .size edge_quick_above, 8

/* A Go func value points to a word that holds the code address. */
    .section .data.rel.ro, "aw"
    .p2align 3
    .globl edge_call_full_closure
    .hidden edge_call_full_closure
    .type edge_call_full_closure, @object
edge_call_full_closure:
    .quad edge_call_full
    .size edge_call_full_closure, 8

    .section .note.GNU-stack, "", @progbits
