/* Prints an interpreter's row of pythonLayouts, in internal/recorder, from its headers. */
#define Py_BUILD_CORE
#include <Python.h>

#include <frameobject.h>
#include <opcode.h>
#include <stddef.h>
#if PY_MINOR_VERSION >= 11
#include <internal/pycore_frame.h>
#endif
#if PY_MINOR_VERSION == 13
#define f_code f_executable
#define prev_instr instr_ptr
#endif

int main(void) {
    printf("{%d, [2]uintptr{", PY_MINOR_VERSION);
#if PY_MINOR_VERSION < 11
    printf("%zu}, 1, %zu, %zu, %zu, %d, %zu, ", offsetof(PyThreadState, frame),
           offsetof(PyFrameObject, f_back), offsetof(PyFrameObject, f_code),
           offsetof(PyFrameObject, f_lasti), PY_MINOR_VERSION < 10 ? 1 : 2,
           offsetof(PyCodeObject, co_code));
    int enter_with = SETUP_WITH;
#else
#if PY_MINOR_VERSION < 13
    printf("%zu, %zu}, 2, ", offsetof(PyThreadState, cframe), offsetof(_PyCFrame, current_frame));
#else
    printf("%zu}, 1, ", offsetof(PyThreadState, current_frame));
#endif
    printf("%zu, %zu, %zu, 0, %zu, ", offsetof(_PyInterpreterFrame, previous),
           offsetof(_PyInterpreterFrame, f_code), offsetof(_PyInterpreterFrame, prev_instr),
           offsetof(PyCodeObject, co_code_adaptive));
    int enter_with = BEFORE_WITH;
#endif
    printf("%zu, %zu, %zu, %zu, %d},\n", offsetof(PyCodeObject, co_filename),
           offsetof(PyCodeObject, co_name), sizeof(PyASCIIObject), sizeof(PyCompactUnicodeObject),
           enter_with);
    return 0;
}
