//go:build direct && linux

#define _GNU_SOURCE
#include "interpreter.h"

#include <dlfcn.h>
#include <stdio.h>

struct interpreter python;

static bool complete;

void *find_symbol(const char *name) {
    void *symbol = dlsym(RTLD_DEFAULT, name);
    if (!symbol)
        dlerror();
    return symbol;
}

/* The type of `type` is itself, so its header ends with its own address. */
static size_t find_header_size(void) {
    enum { LONGEST_HEADER = 6 };
    PyObject **words = (PyObject **)python.PyType_Type;
    for (size_t i = 0; i < LONGEST_HEADER; i++)
        if (words[i] == python.PyType_Type)
            return (i + 1) * sizeof *words;
    return 0;
}

static bool bind_symbols(void) {
    bool found = true;
#define FUNCTION(result, name, parameters) found &= (python.name = find_symbol(#name)) != NULL;
#define OBJECT(name) FUNCTION(, name, )
    PYTHON_FUNCTIONS(FUNCTION)
    PYTHON_OBJECTS(OBJECT)
    return found && (python.header_size = find_header_size());
}

bool interpreter_find(void) {
    if (python.major)
        return true;
    const char *(*version)(void) = find_symbol("Py_GetVersion");
    void *core_function = find_symbol("PyEval_RestoreThread");
    if (!version || !core_function || !image_of(core_function, &python.image) ||
        sscanf(version(), "%d.%d", &python.major, &python.minor) != 2)
        return false;
    const unsigned long *number = find_symbol("Py_Version");
    if (number && (int)(*number >> 16 & 0xff) > python.minor)
        python.minor = *number >> 16 & 0xff;
    python.free_threaded = find_symbol("_Py_DecRefShared");
    complete = bind_symbols();
    return python.Py_IsInitialized;
}

bool interpreter_is_known(void) {
    return complete && python.major == 3 && python.minor >= OLDEST_MINOR &&
           python.minor <= NEWEST_MINOR;
}

bool are_outside_interpreter(const void *const *functions, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (image_contains(&python.image, functions[i]))
            return false;
    return true;
}
