/* The native_ functions of the platform that is being built. */
#ifdef _WIN32
#include "native_windows.h"
#else
#include "native_linux.h"
#endif
