#include "../harness/harness.h"
#include "pythread.h"

struct subject describe_subject(void) {
    return describe_library(pythread_version(), pythread_policy());
}
