"""Prints the ctypes declarations of pythread.capi in the notation of abi.txt."""

import ctypes

from pythread import capi


def spell(ctype):
    if ctype is None:
        return "void"
    if ctype is ctypes.c_void_p:
        return "*void"
    if ctype is ctypes.c_char_p:
        return "*char"
    if issubclass(ctype, ctypes._Pointer):
        return "*" + spell(ctype._type_)
    if issubclass(ctype, ctypes._CFuncPtr):
        return "*func" + signature(ctype._restype_, ctype._argtypes_)
    if issubclass(ctype, ctypes.Structure):
        return ctype.__name__
    assert ctype._type_ in "bBhHiIlLqQ", ctype
    return f"{'i' if ctype(-1).value < 0 else 'u'}{8 * ctypes.sizeof(ctype)}"


def signature(result, arguments):
    return f"({', '.join(map(spell, arguments))}) {spell(result)}"


for name, value in vars(capi).items():
    if isinstance(value, ctypes._CFuncPtr):
        assert value.__name__ == name, f"capi.{name} calls {value.__name__}"
        print(f"function {name}{signature(value.restype, value.argtypes)}")
    elif type(value) is int:
        print(f"value {name} {ctypes.c_longlong(value).value}")
    elif isinstance(value, type) and name.startswith(("Py", "pythread_")):
        if not issubclass(value, ctypes._CFuncPtr):
            print(f"type {name} size {ctypes.sizeof(value)} align {ctypes.alignment(value)}")
