"""The types and functions that the library defines. _native.pyi lists them."""

from ._binding import bind

bind(__name__)
