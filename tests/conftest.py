import pytest

from covey.protocol.transport import link

from support.processes import Fleet
from support.sockets import Wires


@pytest.fixture
async def wires(monkeypatch):
    monkeypatch.setattr(link, "COMPLAIN_AFTER", 0.0)
    with Wires() as wires:
        yield wires


@pytest.fixture
def fleet(tmp_path):
    with Fleet(tmp_path) as fleet:
        yield fleet
