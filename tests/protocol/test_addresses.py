import re
import socket

import pytest

from covey.planning.errors import InputError
from covey.protocol.transport.addresses import Address, bind_for, listen_on, parse_address, parse_bind


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("rover_1.lab:27401", ("rover_1.lab", 27401)),
        ("tcp://127.0.0.2:80", ("127.0.0.2", 80)),
        ("[::1]:5", ("::1", 5)),
        ("[fe80::1%eth0]:5", ("fe80::1%eth0", 5)),
        (" LocalHost:5 ", ("127.0.0.1", 5)),
    ],
)
def test_addresses_are_read(text, expected):
    assert parse_address(text, "here") == expected
    assert parse_address(str(Address(*expected)), "here") == expected


@pytest.mark.parametrize(
    "text", ["", "host", ":5", "host:0", "host:65536", "*:5", "::1:5", "[host]:5", "a b:5", "a;b:5", "ipc:///tmp/x"]
)
def test_a_bad_address_is_quoted_with_its_place(text):
    with pytest.raises(InputError, match=re.escape(f"here: {text!r}")):
        parse_address(text, "here")


@pytest.mark.parametrize(
    ("text", "expected"), [("0.0.0.0", ("0.0.0.0", 7)), (":9", ("*", 9)), ("*:9", ("*", 9)), ("[::]", ("::", 7))]
)
def test_a_bind_address_may_leave_out_its_host_or_port(text, expected):
    assert parse_bind(text, 7, "--bind") == expected


def test_only_a_name_means_every_interface():
    assert bind_for(Address("rover", 5)) == ("*", 5)
    assert bind_for(Address("127.0.0.2", 5)) == ("127.0.0.2", 5)


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port} is in use"):
            listen_on(Address("127.0.0.1", port))
