# cython: language_level=3, infer_types=True, cdivision=True, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, legacy_implicit_noexcept=True
"""The modules of this folder as one unit, with C meanings for the names that `cython.py` defines in Python."""

cimport cython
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


include "random_stream.py"
include "agent_set.py"
include "tables.py"
include "routes.py"
include "schedule.py"
include "openings.py"
include "insertion.py"
include "nearby.py"
include "moves.py"
include "rebuild.py"
include "searches.py"
