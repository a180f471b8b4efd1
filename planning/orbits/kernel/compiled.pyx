# cython: language_level=3, infer_types=True, cdivision=True, auto_pickle=False
# cython: boundscheck=False, wraparound=False, initializedcheck=False, legacy_implicit_noexcept=True
"""The modules of this folder as one unit, with C meanings for the names that they otherwise take from Python."""

cimport cython
from libc.math cimport INFINITY, acos, ceil, cos, exp, floor, log, sin, sqrt

ctypedef long long Int
ctypedef bint Flag
ctypedef long long[::1] Ints
ctypedef double[::1] Floats

include "../../search/kernel/random_stream.py"
include "tables.py"
include "pointing.py"
include "schedule.py"
include "rules.py"
include "shifts.py"
include "teams.py"
include "crossover.py"
include "annealing.py"
