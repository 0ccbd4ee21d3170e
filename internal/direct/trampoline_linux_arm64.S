//go:build direct

/* void call_go_from_c(void (*fn)(void *), void *frame): AAPCS64 to Go's register ABI, which takes
 * the argument in x0 and the goroutine in x28, and preserves nothing. The CFI is what lets a
 * debugger get from a blocked Go frame back to the C caller.
 *
 * Go keeps its copy of x29 just below the stack pointer, where a signal overwrites it. So the
 * frame is found through sp alone. */

/* The callee may spill its argument in the lowest 16 bytes. */
#define FRAME 176

.macro save first, second, offset
    stp \first, \second, [sp, #\offset]
    .cfi_rel_offset \first, \offset
    .cfi_rel_offset \second, \offset + 8
.endm

.macro restore first, second, offset
    ldp \first, \second, [sp, #\offset]
    .cfi_restore \first
    .cfi_restore \second
.endm

.macro each_pair action
    \action x29, x30, 16
    \action x19, x20, 32
    \action x21, x22, 48
    \action x23, x24, 64
    \action x25, x26, 80
    \action x27, x28, 96
    \action d8, d9, 112
    \action d10, d11, 128
    \action d12, d13, 144
    \action d14, d15, 160
.endm

    .text
    .p2align 4
    .globl call_go_from_c
    .hidden call_go_from_c
    .type call_go_from_c, %function
call_go_from_c:
    .cfi_startproc
    sub sp, sp, #FRAME
    .cfi_def_cfa_offset FRAME
    each_pair save
    add x29, sp, #16
    mov x2, x0
    mov x0, x1
    adrp x28, no_goroutine
    add x28, x28, :lo12:no_goroutine
    blr x2
    each_pair restore
    add sp, sp, #FRAME
    .cfi_def_cfa_offset 0
    ret
    .cfi_endproc
    .size call_go_from_c, . - call_go_from_c

/* Stands in for the goroutine. Its stack guard is zero, so no stack check ever fires. */
    .section .rodata
    .p2align 6
no_goroutine:
    .zero 64

    .section .note.GNU-stack, "", %progbits
