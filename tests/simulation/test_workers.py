import math
import sys

import pytest

from covey.planning.errors import InputError
from covey.simulation.workers import spread


def test_each_item_comes_back_with_its_value_or_its_error():
    outcomes = dict(spread(math.sqrt, [0, 4, -1, 9], workers=2))
    assert isinstance(outcomes.pop(-1), ValueError)
    assert outcomes == {0: 0, 4: 2, 9: 3}


def test_a_cluster_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"covey\[dask\]"):
        next(spread(math.sqrt, [1], scheduler="never dialled"))
