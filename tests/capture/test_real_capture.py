"""A session on loopback, as tcpdump captures it."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest

from nyxsim.capture.dissector import lua_dissector
from nyxsim.clients import Client
from nyxsim.exchange import Settings
from nyxsim.protocols.dialects import DIALECTS
from tests.capture.wireshark import as_shown, dissected, tool, unavailable
from tests.cli.process import nyxsim
from tests.clients.venue import threaded_venue

SHARE = "FR0000120271"


@contextmanager
def tcpdump(path, address, last_bytes):
    """Capture one port of loopback, until `last_bytes` are in the file."""
    loopback = next(name for _, name in socket.if_nameindex() if name.startswith("lo"))
    # Immediate mode gives each packet a whole snap length of the buffer, so the default would drop a burst.
    options = ["-i", loopback, "--immediate-mode", "-s", "2048", "-U", "-c", "500", "-w", "-"]
    command = [tool("tcpdump"), *options, f"host {address[0]} and tcp port {address[1]}"]
    with path.open("wb") as out, subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE) as process:
        try:
            said = b""
            while b"listening on" not in said:
                if not (line := process.stderr.readline()):
                    unavailable(f"tcpdump cannot capture here: {said.decode()}")
                said += line
            yield
            deadline = time.monotonic() + 10
            while last_bytes not in path.read_bytes():
                assert time.monotonic() < deadline
                time.sleep(0.01)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    path = tmp_path_factory.mktemp("real") / "session.pcap"
    with threaded_venue() as venue, tcpdump(path, venue.address, b"THE END"):
        with Client("ALICE", *venue.address) as alice, Client("BOB", *venue.address) as bob:
            order = alice.buy(SHARE, 300, "10.00")
            bob.sell(SHARE, 100, "10.00")
            bob.next_message("2")
            alice.cancel(order)
        # The session's last packet is no sign that it is the last, so a connection of no dialect follows.
        with socket.create_connection(venue.address) as marker:
            marker.sendall(b"THE END")
    return path


@pytest.fixture(scope="module")
def decoded(capture):
    return nyxsim("decode", capture, "--json").stdout


def test_decode_and_tshark_read_the_same_session(capture, decoded, tmp_path):
    lines = [json.loads(line) for line in decoded.splitlines()]
    trading = [line for line in lines if line["type"] not in ("0", "1")]
    alice = [f"{line['direction']} {line['type']}" for line in trading if line["stream"] == 0]
    assert [each for each in alice if each.startswith("in")] == ["in A", "in D", "in F"]
    assert [each for each in alice if each.startswith("out")] == ["out A", "out a", "out 2", "out 6", "out 4"]
    script, wire = tmp_path / "nyxsim.lua", DIALECTS["utp-eu"].standard_wire
    script.write_text(lua_dissector(Settings()))
    # The system may pick a port that Wireshark knows as another protocol's.
    found = dissected(capture, script, "-otcp.try_heuristic_first:TRUE")
    assert found == [as_shown("utp-eu", wire[line["type"]], line["fields"]) for line in lines]


def test_it_survives_encode(decoded, tmp_path):
    assert nyxsim("encode", "-", "--out", tmp_path / "again.pcapng", input=decoded).returncode == 0
    assert nyxsim("decode", tmp_path / "again.pcapng", "--json").stdout == decoded


def test_it_replays(capture):
    done = nyxsim("replay", capture)
    assert done.returncode == 0, done.stdout + done.stderr
