"""Copy the frames of a real fleet, by relaying its connections on loopback."""

import json
import socket
import threading
from contextlib import ExitStack, suppress

from promises import user

GREETING = 64  # bytes, in ZeroMQ's ZMTP 3
LONG, COMMAND = 2, 4  # bits of a frame's first byte


def _pump(source, sink, streams):
    streams.append(stream := bytearray())
    with suppress(OSError):
        while data := source.recv(1 << 16):
            stream += data
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)


def _relay(listener, port, sent, answered):
    with suppress(OSError):
        while caller := listener.accept()[0]:
            try:
                callee = socket.create_connection(("127.0.0.1", port))
            except OSError:
                caller.close()
                continue
            for way in ((caller, callee, sent), (callee, caller, answered)):
                threading.Thread(target=_pump, args=way, daemon=True).start()


def _frames_in(stream):
    at = GREETING
    while at < len(stream):
        start = at + (9 if stream[at] & LONG else 2)
        end = start + int.from_bytes(stream[at + 1 : start])
        if end <= len(stream) and not stream[at] & COMMAND:
            yield bytes(stream[start:end])
        at = end


def longest_frames(scenario, folder):
    """The longest frame of each kind, from a mission of two agents."""
    streams = {kind: [] for kind in ("subscription", "message", "report", "orders", "question", "answer")}
    coordinator, first, second = user.free_ports(3)
    with ExitStack() as stack:

        def tap(port, sent, answered):
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            threading.Thread(
                target=_relay, args=(listener, port, streams[sent], streams[answered]), daemon=True
            ).start()
            return f"127.0.0.1:{listener.getsockname()[1]}"

        def start(port, *words):
            flags = ("--stay", "--bind", f"127.0.0.1:{port}", "--log-level", "error")
            return stack.enter_context(user.started(*words, "tapped.json", *flags, cwd=folder))

        ports = {agent["id"]: port for agent, port in zip(scenario["agents"], (first, second), strict=True)}
        addresses = {name: tap(port, "subscription", "message") for name, port in ports.items()}
        network = {"addresses": addresses, "coordinator": tap(coordinator, "report", "orders")}
        (folder / "tapped.json").write_text(json.dumps(scenario | {"network": network}))
        fleet = [start(port, "agent", "--id", name) for name, port in ports.items()]
        fleet.append(start(coordinator, "coordinator"))
        desk = tap(coordinator, "question", "answer")
        for line in ("inject task id=T9 position=3,4 sensors=MW score=50", "status", "inject stop"):
            user.covey(*line.split(), "--coordinator", desk, "--wait", 60, cwd=folder)
        for process in fleet:
            process.wait(user.PATIENCE)
    del streams["subscription"]
    return {
        kind: max((frame for each in all_ for frame in _frames_in(each)), key=len) for kind, all_ in streams.items()
    }
