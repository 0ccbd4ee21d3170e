/* What each interpreter has for itself. It lies in the dictionary that CPython keeps for that
 * purpose, because an object must not be used by another interpreter, nor outlive its own. */
#include "pybinding.h"

static const char names_key[] = "pythread.names", give_way_key[] = "pythread.give_way";

/* Returns a borrowed reference, or NULL with no exception set. */
static PyObject *find(const char *key) {
    PyObject *own = py.PyInterpreterState_GetDict(py.PyInterpreterState_Get());
    return own ? py.PyDict_GetItemString(own, key) : NULL;
}

/* Returns 0, or -1 with an exception set. */
static int keep(const char *key, PyObject *value) {
    PyObject *own = py.PyInterpreterState_GetDict(py.PyInterpreterState_Get());
    if (own)
        return py.PyDict_SetItemString(own, key, value);
    py.PyErr_NoMemory();
    return -1;
}

/* The binding makes the first call, so no two threads race to keep the names. */
PyObject *py_names(void) {
    PyObject *names = find(names_key);
    if (names)
        return py_share(names);
#define FORMAT(name) "N"
#define INTERNED(name) , py.PyUnicode_InternFromString(#name)
    names = py.Py_BuildValue(PY_NAMES(FORMAT) PY_NAMES(INTERNED));
    if (!names || keep(names_key, names) == 0)
        return names;
    py.Py_DecRef(names);
    return NULL;
}

PyObject *py_set_give_way(PY_UNUSED(module), PyObject *args) {
    PyObject *function;
    if (!py.PyArg_ParseTuple(args, "O", &function) || keep(give_way_key, function) < 0)
        return NULL;
    return py_none();
}

int py_give_way(void) {
    PyObject *function = py.Py_IsFinalizing() ? NULL : find(give_way_key);
    if (!function)
        return 0;
    PyObject *answer = py.PyObject_CallFunctionObjArgs(py_share(function), NULL);
    int gave_way = answer ? answer == py._Py_TrueStruct : -1;
    py.Py_DecRef(answer);
    py.Py_DecRef(function);
    return gave_way;
}
