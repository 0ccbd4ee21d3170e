/* What each platform provides about the process. process.go gives the contracts. */
#include "../ccall/ccall.h"

CCALL(edge_getenv);   /* name */
CCALL(edge_complain); /* text, length */
