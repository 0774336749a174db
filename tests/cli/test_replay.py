"""`nyxsim replay`, as a user runs it."""

import asyncio
import socket

import pytest
from typer.testing import CliRunner

from nyxsim.capture.recorder import Recorder
from nyxsim.cli import app
from nyxsim.exchange import Settings
from nyxsim.protocols.session import Logon
from nyxsim.server import Server, run
from nyxsim.textfile import InputError
from tests.capture.replay.foreign import Scene, resting, trading
from tests.capture.replay.test_stand_in import Live
from tests.cli.process import nyxsim, serving
from tests.venue import TOTAL, UtpEuRequests


def replay(*arguments):
    return CliRunner().invoke(app, ["replay", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def recording(tmp_path):
    """An order is refused in a closed market, and another is taken once it has opened."""

    async def record(recorder):
        async with Server(Settings(), any_port=True, taps=[recorder]) as server:
            dialect = server.exchange.dialects["utp-eu"]
            live = Live(dialect, *await asyncio.open_connection("127.0.0.1", server.ports["utp-eu"]))
            await live.ask(dialect.write_logon(Logon("OWN")))
            for id, phase in enumerate(("closed", "continuous"), 1):
                server.control.set_phase("europe", TOTAL, phase)
                await live.ask(UtpEuRequests(dialect.wire).order(id), 2)
            live.writer.close()

    with Recorder(tmp_path / "own.pcapng") as recorder:
        run(record(recorder))
    return tmp_path / "own.pcapng"


def test_a_recording_is_exact_until_the_settings_change(recording, tmp_path):
    same = replay(recording)
    assert (same.exit_code, same.stdout) == (
        0,
        "Played 1 connection, 3 requests, 5 answers. Every answer is the same, byte for byte.\n",
    )
    config = tmp_path / "venue.toml"
    config.write_text(f"[markets.europe.instruments.{TOTAL}]\ntick = 0.03\nreference = 9.99\n")
    changed = replay(recording, "--config", config)
    assert changed.exit_code == 1
    assert "8 Reject came in place of a Order Ack\n    request:   D New Order ClOrdID=2" in changed.stdout


def test_against_a_running_server(recording, tmp_path):
    europe, arca = Scene("utp-eu"), Scene("arcadirect")
    trading(europe)
    trading(arca)
    europe.lines += arca.lines
    path = europe.write(tmp_path / "both.pcapng")
    with serving(tmp_path) as server:
        both = replay(path, "--to", tmp_path / "ready.json", "--counterparty")
        assert both.exit_code == 0, both.stdout
        assert "Orders from the counterparty: 6" in both.stdout
        one = f"127.0.0.1:{server.ports['utp-eu']}"
        own = replay(recording, "--to", one)
        assert own.exit_code == 1
        assert "control actions that were not applied (2 set_phase)" in own.stderr
        with pytest.raises(InputError, match="add --to arcadirect=HOST:PORT"):
            replay(path, "--to", one)
        with pytest.raises(InputError, match="is it a utp-eu port"):
            replay(path, "--to", f"127.0.0.1:{server.ports['arcadirect']}")


def test_only_so_many_differences_are_printed(tmp_path):
    scene = Scene("utp-eu")
    trading(scene)
    result = replay(scene.write(tmp_path / "foreign.pcapng"), "--limit", 1)
    assert (result.exit_code, result.stdout.count("is missing")) == (1, 1)
    assert "3 differences, 1 shown" in result.stdout


def test_no_server_is_bad_input(tmp_path):
    scene = Scene("utp-eu")
    resting(scene)
    path = scene.write(tmp_path / "foreign.pcapng")
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        to = f"127.0.0.1:{own.getsockname()[1]}"
        result = nyxsim("replay", path, "--to", to)
        assert (result.returncode, result.stderr) == (
            2,
            f"nyxsim: cannot connect to utp-eu at {to}: Connection refused\n",
        )
        own.listen()
        with pytest.raises(InputError, match=r"has not answered for 0\.05 s"):
            replay(path, "--to", to, "--timeout", 0.05)
    with pytest.raises(InputError, match="no client logged on"):
        replay(path, "--as-exchange", "--port", 0, "--timeout", 0.05)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--speed", 0], "--speed takes"),
        (["--to", "nowhere"], "--to takes"),
        (["--to", "x=127.0.0.1:1"], "no dialect 'x'"),
        (["--port", 1], "are for --as-exchange"),
        (["--as-exchange", "--counterparty"], "leave out --counterparty"),
        ([], "nothing to replay"),
    ],
)
def test_bad_input(tmp_path, flags, words):
    with pytest.raises(InputError, match=words):
        replay(Scene("utp-eu").write(tmp_path / "empty.pcapng"), *flags)
