/* What each platform provides for threads and keys. osthread.go gives the contracts. */
#include "../ccall/ccall.h"

CCALL(edge_thread_start);  /* routine, argument, stack size, struct edge_thread * */
CCALL(edge_thread_join);   /* handle */
CCALL(edge_thread_detach); /* handle */
CCALL(edge_thread_ident);
CCALL(edge_thread_native_id);
CCALL(edge_thread_cores);
CCALL(edge_thread_name);        /* text, length */
CCALL(edge_stack_size_allowed); /* size */
CCALL(edge_key_create);
CCALL(edge_key_delete); /* key */

struct edge_thread {
    uint64_t ident;
    uintptr_t handle;
};
