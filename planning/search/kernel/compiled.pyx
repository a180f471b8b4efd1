# cython: language_level=3, infer_types=True, cdivision=True, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, legacy_implicit_noexcept=True
"""The modules of this folder as one unit, with C meanings for the names that `cython.py` defines in Python."""

cimport cython
from cpython.list cimport PyList_GET_ITEM, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.math cimport INFINITY, exp, log, sqrt

from array import array

ctypedef long long Int
ctypedef bint Flag
ctypedef long long[::1] Ints
ctypedef double[::1] Floats


cdef object ints(values):
    return array("q", values)


cdef object floats(values):
    return array("d", values)


cdef object flat(table):
    return table.ravel()


cdef inline void store(list items, Int index, object item) noexcept:
    """`items[index] = item`, which Cython does not inline."""
    replaced = PyList_GET_ITEM(items, index)
    Py_INCREF(item)
    PyList_SET_ITEM(items, index, item)
    Py_XDECREF(replaced)


include "random_stream.py"
include "ways.py"
include "nodes.py"
include "stand_off.py"
include "instance.py"
include "journal.py"
include "timing.py"
include "schedule.py"
include "transcription.py"
include "slack.py"
include "prices.py"
include "nearby.py"
include "openings.py"
include "insertion.py"
include "placement.py"
include "region.py"
include "rebuild.py"
include "moves.py"
include "sweep.py"
include "annealing.py"
include "searches.py"
