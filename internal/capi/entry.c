/* The functions of pythread_sync.h that cannot be Go: they return a pointer, which cgo would have
 * the runtime check, or they run user code, under which no Go frame may lie. */
#include "_cgo_export.h"

const char *pythread_strerror(int status) {
    switch ((pythread_status)status) {
    case PYTHREAD_OK:
        return "success";
    case PYTHREAD_TIMED_OUT:
        return "the wait timed out";
    case PYTHREAD_INTERRUPTED:
        return "a signal interrupted the wait";
    case PYTHREAD_BROKEN:
        return "the barrier is broken";
    case PYTHREAD_ERR_NULL:
        return "a required pointer is NULL";
    case PYTHREAD_ERR_NOT_LOCKED:
        return "the lock is not locked";
    case PYTHREAD_ERR_NOT_OWNER:
        return "the calling thread does not own the lock";
    case PYTHREAD_ERR_LOCK_NOT_HELD:
        return "the condition's lock is not held";
    case PYTHREAD_ERR_BOUND:
        return "the semaphore would pass its bound";
    case PYTHREAD_ERR_OVERFLOW:
        return "the count would overflow";
    case PYTHREAD_ERR_INVALID:
        return "a number is out of range";
    case PYTHREAD_ERR_DEADLOCK:
        return "the calling thread would wait for itself";
    case PYTHREAD_ERR_SYSTEM:
        return "the operating system refused";
    }
    return "unknown status";
}

pythread_status pythread_barrier_wait(pythread_barrier *barrier, int *index, long long timeout,
                                      int intr_flag) {
    barrier_party party;
    pythread_status status = go_barrier_wait(barrier, &party, timeout, intr_flag);
    if ((int)status == STEP_RUN_ACTION)
        status = go_barrier_finish(barrier, &party, barrier->_action(barrier->_arg));
    if (status == PYTHREAD_OK && index)
        *index = party.index;
    return status;
}
