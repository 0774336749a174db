import signal
import socket

import pytest

from nyxsim.protocols.utp_eu.layouts import WIRE
from tests.cli.process import nyxsim, serving
from tests.venue import START, UtpEuRequests


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_init_serve_trade_and_stop(tmp_path, stop):
    assert nyxsim("init", cwd=tmp_path).returncode == 0
    with serving(tmp_path, "--config", tmp_path / "nyxsim.toml", "--clock", "manual", "-v") as server:
        with socket.create_connection(("127.0.0.1", server.ports["utp-eu"]), timeout=5) as client:
            client.sendall(WIRE.encode("A", LogonID="ANN") + UtpEuRequests(WIRE).order(7, Account="\x1b[2J"))
            answers = client.makefile("rb").read(24 + 60)
            server.send_signal(stop)
            out, errors = server.communicate(timeout=10)
        assert WIRE.decode(answers[24:])["TransactTime"] == START
    assert (server.returncode, errors) == (0, "")
    assert f"127.0.0.1:{server.ports['utp-eu']}" in out
    assert "D New Order ClOrdID=7 OrderQty=100" in out
    assert "ANN out a Order Ack SeqNum=1 ClOrdID=7" in out
    assert "\x1b" not in out
    assert not (tmp_path / "ready.json").exists()


def test_busy_port_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        (tmp_path / "v.toml").write_text(f"[ports]\nutp-eu = {taken.getsockname()[1]}")
        result = nyxsim("serve", "--config", tmp_path / "v.toml")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "the port is busy" in result.stderr


def test_settings_mistake_is_one_line(tmp_path):
    (tmp_path / "v.toml").write_text("[sessions]\nthrotle = 5")
    result = nyxsim("serve", "--config", "v.toml", cwd=tmp_path)
    assert result.returncode == 2
    assert result.stderr == "nyxsim: v.toml: sessions.throtle: unknown key; did you mean throttle?\n"


def test_init_never_overwrites_unasked(tmp_path):
    (tmp_path / "nyxsim.toml").write_text("mine")
    assert nyxsim("init", cwd=tmp_path).returncode == 2
    assert (tmp_path / "nyxsim.toml").read_text() == "mine"


def test_a_log_that_nobody_reads_holds_up_nothing(tmp_path):
    with serving(tmp_path, "-v") as server:
        with socket.create_connection(("127.0.0.1", server.ports["utp-eu"]), timeout=10) as client:
            client.sendall(WIRE.encode("A") + b"".join(UtpEuRequests(WIRE).order(id) for id in range(2000)))
            assert len(client.makefile("rb").read(24 + 2000 * 60)) == 24 + 2000 * 60
        server.terminate()
        assert server.wait(10) == 0
