import pytest
from runtime.fleet import Fleet
from runtime.wires import Wires

from covey.protocol.transport import link


@pytest.fixture
async def wires(monkeypatch):
    monkeypatch.setattr(link, "COMPLAIN_AFTER", 0.0)
    with Wires() as wires:
        yield wires


@pytest.fixture
def fleet(tmp_path):
    with Fleet(tmp_path) as fleet:
        yield fleet
