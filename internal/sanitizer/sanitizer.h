/* The calls into the race detectors. sanitizer.go gives the contracts. Each keeps errno and is
 * safe in a signal handler. */
#include "../ccall/ccall.h"

enum { EDGE_NO_SANITIZER, EDGE_THREAD_SANITIZER, EDGE_HELGRIND };

CCALL(edge_sanitizer_detect);
CCALL(edge_sanitizer_publish); /* edge */
CCALL(edge_sanitizer_receive); /* edge */
CCALL(edge_sanitizer_forget);  /* edge */
CCALL(edge_sanitizer_hide);    /* address, size */
