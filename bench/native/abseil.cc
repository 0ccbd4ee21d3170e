#include "bench.h"

#include <absl/synchronization/mutex.h>
#include <cstring>
#include <new>

/* In the Itanium ABI, a pointer to a non-virtual member starts with the function's address. */
static operation address_of(void (absl::Mutex::*member)()) {
    operation function;
    std::memcpy(&function, &member, sizeof function);
    return function;
}

struct pair new_abseil_mutex(void) {
    /* A distribution may have built it with this slow check on. */
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    return {new (new_storage()) absl::Mutex, address_of(&absl::Mutex::Lock),
            address_of(&absl::Mutex::Unlock), 0, 0};
}
