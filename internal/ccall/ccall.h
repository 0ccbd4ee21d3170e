/* The shape of every C function that Go calls through package ccall. */
#ifndef PYTHREAD_CCALL_H
#define PYTHREAD_CCALL_H

#include <stdint.h>

#define CCALL_WORD(name) __attribute__((unused)) intptr_t name

/* Declares or defines such a function. Its arguments are a, b, c and d. */
#define CCALL(name) intptr_t name(CCALL_WORD(a), CCALL_WORD(b), CCALL_WORD(c), CCALL_WORD(d))

#endif
