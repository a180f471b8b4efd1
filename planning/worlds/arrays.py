"""Tables of lengths. They are apart from `World`, so that reading a scenario or a plan does not load numpy."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Table = NDArray[np.float64]


def straight_lengths(origins: ArrayLike, targets: ArrayLike) -> Table:
    a, b = np.asarray(origins, float).reshape(-1, 2), np.asarray(targets, float).reshape(-1, 2)
    table: Table = np.hypot(a[:, :1] - b[:, 0], a[:, 1:] - b[:, 1])
    return table
