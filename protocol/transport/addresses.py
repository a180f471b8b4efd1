"""Where a process listens, and how a name becomes something to dial."""

import errno
import ipaddress
import re
import socket
import sys
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from covey.planning.errors import InputError

EVERY_INTERFACE = "*"
MAX_ENDPOINTS = 4  # addresses of one name that are tried side by side

_FORM = re.compile(r"(?:tcp://)?(?:\[(?P<v6>[^\]]+)\]|(?P<host>[\w.*-]{0,253}))(?::(?P<port>[0-9]{1,5}))?")
# Linux options that Python has no name for.
_TCP_THIN_LINEAR_TIMEOUTS, _TCP_RTO_MAX_MS, _TCP_RTO_MIN_US = 16, 44, 45


@lru_cache(maxsize=4096)
def _ip_of(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
        """None for a host name."""
        return _ip_of(self.host)

    @property
    def is_loopback(self) -> bool:
        return (ip := self.ip) is not None and ip.is_loopback


def _split(text: str) -> tuple[str, int | None] | None:
    match = _FORM.fullmatch(text.strip())
    if not match or int(match["port"] or 0) > 65535 or (match["v6"] and Address(match["v6"], 0).ip is None):
        return None
    host = match["v6"] or match["host"]
    return "127.0.0.1" if host.lower() == "localhost" else host, int(match["port"]) if match["port"] else None


def parse_address(text: str, where: str) -> Address:
    """An address that others can dial."""
    host, port = _split(text) or ("", None)
    if not host or not port or "*" in host:
        raise InputError(f"{where}: {text!r} is not an address. Write HOST:PORT, such as rover1:27401 or [::1]:27401.")
    return Address(host, port)


def parse_bind(text: str, usual_port: int, where: str) -> Address:
    """An address to listen on. Its host or its port may be left out."""
    if not (parts := _split(text)):
        raise InputError(f"{where}: cannot listen on {text!r}. Write HOST:PORT, HOST or :PORT, with IPv6 in brackets.")
    host, port = parts
    return Address(host or EVERY_INTERFACE, usual_port if port is None else port)


def bind_for(advertised: Address) -> Address:
    """A name means every interface: it may resolve differently on its own machine, or to a new address later."""
    return advertised if advertised.ip else Address(EVERY_INTERFACE, advertised.port)


def resolve(address: Address) -> list[Address]:
    """The numeric addresses of a name, or none. It blocks, so keep it off the event loop."""
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return []
    hosts = (f"{place[0]}%{place[3]}" if len(place) == 4 and place[3] else str(place[0]) for *_, place in found)
    return [Address(host, address.port) for host in dict.fromkeys(hosts)][:MAX_ENDPOINTS]


def retransmit_eagerly(tcp: socket.socket) -> None:
    """Stop TCP from doubling its wait at each loss, as far as the kernel allows: on a radio, loss is not congestion."""
    if sys.platform == "linux":
        with suppress(OSError):  # under BBR a lossy connection stays in slow start, where linear timeouts do not apply
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"reno")
        for option, value in (_TCP_THIN_LINEAR_TIMEOUTS, 1), (_TCP_RTO_MAX_MS, 1_000), (_TCP_RTO_MIN_US, 50_000):
            with suppress(OSError):  # the last two need Linux 6.15
                tcp.setsockopt(socket.IPPROTO_TCP, option, value)


def _open_listener(address: Address) -> socket.socket:
    if address.host in (EVERY_INTERFACE, "::") and socket.has_dualstack_ipv6():
        return socket.create_server(("::", address.port), family=socket.AF_INET6, dualstack_ipv6=True, backlog=1024)
    host = "0.0.0.0" if address.host == EVERY_INTERFACE else address.host
    family, *_, place = socket.getaddrinfo(host, address.port, type=socket.SOCK_STREAM)[0]
    return socket.create_server(place, family=family, backlog=1024)


def listen_on(address: Address) -> socket.socket:
    """A listening socket, whose options every accepted connection inherits."""
    try:
        listener = _open_listener(address)
    except (socket.gaierror, UnicodeError):
        raise InputError(f"cannot listen on {address}: that name does not resolve. Correct it.") from None
    except OSError as error:
        cures = {
            errno.EADDRINUSE: f"port {address.port} is in use. Stop what holds it, or choose another port.",
            errno.EADDRNOTAVAIL: "this machine has no such address. If it is a forwarded one, set --bind.",
        }
        cure = cures.get(
            error.errno or 0, f"{str(error.strerror).partition(' (while')[0]}. Choose another address or port."
        )
        raise InputError(f"cannot listen on {address}: {cure}") from None
    retransmit_eagerly(listener)
    listener.setblocking(False)
    return listener
