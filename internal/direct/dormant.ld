/* The Go linker's object has one constructor, which starts the runtime. */
SECTIONS { /DISCARD/ : { *go.o(.init_array) } } INSERT AFTER .text;
