/* The Go linker's object has one constructor, which starts the runtime. It also names a gdb
 * script for goroutines, which gdb would warn that it cannot find. */
SECTIONS { /DISCARD/ : { *go.o(.init_array .debug_gdb_scripts) } } INSERT AFTER .text;
