/* What the recorder needs from the system. */
#include "../ccall/ccall.h"

enum { EDGE_THREAD_WORDS = 16 };

CCALL(edge_map_record);   /* path, least size, size out; returns the address or 0 */
CCALL(edge_unmap_record); /* address, size */
CCALL(edge_forget_thread_at_fork);
CCALL(edge_thread_words); /* returns the calling thread's own words, which start as zeros */
CCALL(edge_process_id);
CCALL(edge_own_name);      /* 16 bytes out */
CCALL(edge_find_symbol);   /* name */
CCALL(edge_native_caller); /* returns the address at which the library was called */
CCALL(edge_mapping_of);    /* address, buffer, size; returns the length of its line of the maps */
CCALL(edge_call_word);     /* function without arguments that returns a pointer */
CCALL(edge_python_line);   /* PyCode_Addr2Line, code, offset */
