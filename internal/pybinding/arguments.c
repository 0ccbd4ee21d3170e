/* The arguments, results and exceptions of the package's methods. */
#include "pybinding.h"

static int position_of(const py_signature *signature, PyObject *keyword) {
    for (int position = 0; signature->names[position]; position++)
        if (py.PyUnicode_CompareWithASCIIString(keyword, signature->names[position]) == 0)
            return position;
    return -1;
}

/* The stable ABI has a parser only for tuples, and making one costs more than taking a lock. */
int py_parse(const py_signature *signature, PyObject **values, PY_ARGUMENTS) {
    for (intptr_t i = 0; i < count; i++) {
        if (!signature->names[i]) {
            py.PyErr_Format(*py.PyExc_TypeError, "%s() takes at most %zd argument%s (%zd given)",
                            signature->method, i, i == 1 ? "" : "s", count);
            return -1;
        }
        values[i] = args[i];
    }
    for (intptr_t i = 0; keywords && i < py.PyTuple_Size(keywords); i++) {
        PyObject *keyword = py.PyTuple_GetItem(keywords, i);
        int position = position_of(signature, keyword);
        if (position < count) {
            py.PyErr_Format(*py.PyExc_TypeError, "%s() got %s argument %R", signature->method,
                            position < 0 ? "an unexpected keyword" : "multiple values for",
                            keyword);
            return -1;
        }
        values[position] = args[count + i];
    }
    return 0;
}

int py_parse_count(const char *method, long long *n, PY_ARGUMENTS) {
    PyObject *given = NULL;
    if (py_parse(&(py_signature){method, {"n"}}, &given, args, count, keywords) < 0)
        return -1;
    *n = given ? py.PyNumber_AsSsize_t(given, NULL) : 1;
    return *n == -1 && py.PyErr_Occurred() ? -1 : 0;
}

int py_parse_timeout(PyObject **seconds, PY_ARGUMENTS) {
    static const py_signature signature = {"wait", {"timeout"}};
    *seconds = py._Py_NoneStruct;
    return py_parse(&signature, seconds, args, count, keywords);
}

PyObject *py_raise(PyObject **type, const char *message) {
    py.PyErr_SetString(*type, message);
    return NULL;
}

PyObject *py_outcome(pythread_status status) {
    if (status == PY_RAISED)
        return NULL;
    switch (status) {
    case PYTHREAD_OK:
    case PYTHREAD_TIMED_OUT:
        return py_bool(status == PYTHREAD_OK);
    case PYTHREAD_ERR_OVERFLOW:
        return py_raise(py.PyExc_OverflowError, pythread_strerror(status));
    case PYTHREAD_ERR_INVALID:
        return py_raise(py.PyExc_ValueError, pythread_strerror(status));
    default:
        return py_raise(py.PyExc_RuntimeError, pythread_strerror(status));
    }
}

void py_keep_error(py_error *error) {
    if (error->type)
        py.PyErr_Clear();
    else
        py.PyErr_Fetch(&error->type, &error->value, &error->traceback);
}

int py_raise_kept(py_error *error) {
    if (error->type)
        py.PyErr_Restore(error->type, error->value, error->traceback);
    return error->type != NULL;
}
