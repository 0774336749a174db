import json
import signal
import socket

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from tests.cli.process import serving


def test_serve_stops_quietly_with_a_subscriber_and_half_a_request(tmp_path):
    with serving(tmp_path) as server:
        address = ("127.0.0.1", server.ports["control"])
        with (
            connect(f"ws://127.0.0.1:{address[1]}/api/stream", proxy=None) as feed,
            socket.create_connection(address, timeout=5) as unfinished,
            socket.create_connection(address, timeout=5) as garbled,
        ):
            unfinished.sendall(b"POST /api/reset HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{")
            garbled.sendall(b"\0not HTTP\r\n\r\n")
            assert garbled.recv(12) == b"HTTP/1.1 400"
            assert json.loads(feed.recv(5))["type"] == "snapshot"
            server.send_signal(signal.SIGINT)
            out, errors = server.communicate(timeout=10)
            with pytest.raises(ConnectionClosed, match="1012"):
                feed.recv(5)
    assert (server.returncode, errors) == (0, "")
    assert ["control", f"127.0.0.1:{address[1]}"] in map(str.split, out.splitlines())
