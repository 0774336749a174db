import json
import socket

import httpx
import pytest

from nyxsim.cli.bench import bench
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError
from tests.cli.process import nyxsim, serving


@pytest.fixture(scope="module")
def ports(tmp_path_factory):
    """On the manual clock, whose time a FIX order must bear."""
    with serving(tmp_path_factory.mktemp("bench"), "--clock", "manual") as server:
        yield server.ports


def test_it_starts_a_server_of_its_own():
    done = nyxsim("bench", "--orders", 20)
    assert (done.returncode, done.stderr) == (0, "")
    assert "pipelined  20 orders" in done.stdout
    assert "p99.9" in done.stdout


@pytest.mark.parametrize("dialect", DIALECTS)
def test_it_runs_twice_against_one_server(dialect, ports, capsys):
    for _ in range(2):
        bench(dialect, f"127.0.0.1:{ports[dialect]}", orders=50, rate=5000, sessions=3, json=True)
        report = json.loads(capsys.readouterr().out)
        assert (report["dialect"], report["pipelined"]["orders"], report["paced"]["orders"]) == (
            dialect,
            50,
            50,
        )
        times = list(report["paced"]["latency_us"].values())
        assert 0 < times[0] <= times[-1]
    with httpx.Client(base_url=f"http://127.0.0.1:{ports['control']}", trust_env=False) as web:
        # A closed socket may reach the server after the first question does.
        assert any(web.get("/api/orders").json() == [] for _ in range(100))


@pytest.mark.parametrize("port", ["arcadirect", "fix-eu"])
def test_another_dialects_port_is_bad_input(port, ports):
    with pytest.raises(InputError, match="Is that the utp-eu port"):
        bench(to=f"127.0.0.1:{ports[port]}", orders=5)


def test_no_server_is_one_line():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = nyxsim("bench", "--orders", 5, "--to", f"127.0.0.1:{unused.getsockname()[1]}")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "nothing listens" in done.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"dialect": "ouch"}, "no dialect 'ouch'"),
        ({"orders": 0}, "--orders takes 1 to"),
        ({"rate": -1}, "--rate takes 1 to"),
        ({"sessions": 1001}, "--sessions takes 1 to"),
        ({"sessions": 3, "orders": 2}, "at least as many --orders"),
        ({"to": "9001"}, "--to takes HOST:PORT"),
    ],
)
def test_bad_flags_are_refused_by_name(flags, words):
    with pytest.raises(InputError, match=words):
        bench(**flags)
