"""Coverage-guided fuzzing of everything that reads a frame: `python tests/agent/fuzz_decoder.py -max_total_time=60`."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))

with atheris.instrument_imports(include=["covey"]):
    from covey.protocol.codec import BadFrame, decode, frame
    from covey.protocol.control import Orders, Report
    from covey.protocol.messages import Message

    from support.hostile import HEAD, fleet_at, honest_frames


def try_body(body):
    data = frame(body)
    for kind in (Orders, Report):
        with suppress(BadFrame):
            decode(kind, data)
    with suppress(BadFrame):
        message = decode(Message, data)
        simulation = fleet_at(0.06)
        simulation.nodes[0].hear_decoded(message, len(data), simulation.now)
        simulation.run(until=0.2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, (_, data) in enumerate(honest_frames()):
            (Path(corpus) / str(number)).write_bytes(data[HEAD:])
        atheris.Setup([*sys.argv, corpus], try_body)
        atheris.Fuzz()
