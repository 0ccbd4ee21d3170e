//go:build direct && linux

/* Every interpreter imports the built-in module _thread as it starts, before any of the program's
 * code runs. That is the first moment at which it has a GIL and the types of its locks. */
#include "_cgo_export.h"
#include "interpreter.h"

#include <string.h>

struct builtin_module {
    const char *name;
    PyObject *(*init)(void);
};

struct module_slot {
    int id;
    int (*run)(PyObject *module);
};

/* The id of the slot that fills a module in. 3.15 gives it a second number. */
enum { EXEC_SLOT = 2, NEWER_EXEC_SLOT = 85 };

/* What follows the header of a PyModuleDef. */
struct module_definition {
    void *base[3];
    const char *name, *doc;
    ssize_t size;
    void *functions;
    struct module_slot *slots;
};

static void (*imported)(PyObject *module);
static PyObject *(*stock_init)(void);
static int (*stock_exec)(PyObject *module);

static int our_exec(PyObject *module) {
    int result = stock_exec(module);
    if (result == 0)
        imported(module);
    return result;
}

static bool wrap_exec_slot(const struct module_definition *definition) {
    if (!image_contains(&python.image, definition->name) ||
        strcmp(definition->name, "_thread") != 0 ||
        !image_contains(&python.image, definition->slots))
        return false;
    for (struct module_slot *slot = definition->slots; slot->id; slot++) {
        if (slot->id != EXEC_SLOT && slot->id != NEWER_EXEC_SLOT)
            continue;
        if (slot->run != our_exec)
            stock_exec = slot->run;
        return image_write(&python.image, &slot->run, (uintptr_t)our_exec);
    }
    return false;
}

/* Up to 3.9 the result is the module. Later it is the definition, from which each interpreter makes
 * its own. */
static PyObject *our_init(void) {
    PyObject *result = stock_init();
    if (result && type_of(result) == python.PyModule_Type)
        imported(result);
    else if (result &&
             (type_of(result) != python.PyModuleDef_Type || !wrap_exec_slot(field_of(result, 0))))
        imported(NULL);
    return result;
}

static struct builtin_module *thread_module_entry(void) {
    struct builtin_module **table = find_symbol("PyImport_Inittab");
    for (struct builtin_module *entry = table ? *table : NULL; entry && entry->name; entry++)
        if (strcmp(entry->name, "_thread") == 0)
            return entry;
    return NULL;
}

bool on_thread_module(void (*callback)(PyObject *module)) {
    struct builtin_module *entry = thread_module_entry();
    struct image table;
    if (!entry || !image_of(entry, &table))
        return false;
    imported = callback;
    stock_init = entry->init;
    return image_write(&table, &entry->init, (uintptr_t)our_init);
}
