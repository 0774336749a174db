"""The recording as a file: what is in it, and when it cannot be written."""

import socket
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from nyxsim.capture.exact import play, read_header
from nyxsim.capture.recorder import Recorder, RecordError
from nyxsim.capture.streams import read_streams
from nyxsim.cli.demo import demo
from nyxsim.exchange import Settings, parse_settings
from nyxsim.protocols.session import Logon
from nyxsim.server import ListenError, Server
from nyxsim.testing.scenarios import shipped
from tests.cli.process import serving
from tests.venue import UtpEuRequests

CAPTURES = Path(__file__).parents[2] / "captures"
SETTINGS = """
seed = 7
[control]
token = "sesame"
[sessions]
throttle = 9
[users.ANN]
heartbeat_seconds = 0.25
[schedules.europe]
zone = "Europe/Paris"
pre-opening = "07:15"
continuous = "09:00"
closed = "17:30"
holidays = [2010-12-24]
[markets.amex-options.classes.ABC]
mpv = "penny"
"""


def replayed(path):
    steps = [step for step in play(read_streams(path)) if hasattr(step, "answers")]
    assert all(step.same for step in steps)
    return b"".join(answers.today for step in steps for answers in step.answers)


def trade(process, orders, each=lambda id: None):
    """All that a client hears, sending one order at a time until the exchange goes."""
    dialect, heard = Settings().dialect("utp-eu"), b""
    with (
        socket.create_connection(("127.0.0.1", process.ports["utp-eu"]), 5) as link,
        suppress(ConnectionError),
    ):
        for id in range(orders):
            order = UtpEuRequests(dialect.wire).order(id)
            link.sendall(order if id else dialect.write_logon(Logon("ANN")))
            each(id)
            if not (data := link.recv(4096)):
                break
            heard += data
    return heard


async def test_the_settings_are_kept_without_the_token(tmp_path):
    path, settings = tmp_path / "r.pcapng", parse_settings(SETTINGS)
    with Recorder(path) as recorder:
        async with Server(settings, any_port=True, taps=[recorder]):
            kept = read_header(next(read_streams(path))).settings
    assert b"sesame" not in path.read_bytes()
    assert kept.model_dump(exclude={"control"}) == settings.model_dump(exclude={"control"})
    assert (kept.user("ANN").throttle, float(kept.user("ANN").heartbeat_seconds)) == (9, 0.25)


def test_a_file_is_never_overwritten(tmp_path):
    path = tmp_path / "r.pcapng"
    path.write_text("mine")
    with pytest.raises(RecordError, match="exists already"):
        Recorder(path)
    with pytest.raises(RecordError, match="cannot be written: No such file"):
        Recorder(tmp_path / "none" / "r.pcapng")
    assert path.read_text() == "mine"


async def test_a_failed_start_leaves_no_file(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        settings = Settings(ports={"utp-eu": taken.getsockname()[1]})
        with pytest.raises(ListenError), Recorder(tmp_path / "r.pcapng") as recorder:
            await Server(settings, taps=[recorder]).start()
    assert list(tmp_path.iterdir()) == []


def test_what_a_client_has_heard_survives_a_kill(tmp_path):
    path = tmp_path / "r.pcapng"
    with serving(tmp_path, "--record", path) as process:
        heard = trade(process, 100, lambda id: id == 50 and process.kill())
    assert len(heard) > 1000
    assert replayed(path).startswith(heard)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_full_disk_stops_the_answers(tmp_path):
    import resource

    path = tmp_path / "r.pcapng"
    with serving(tmp_path, "--record", path) as process:
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (20_000, 20_000))
        heard = trade(process, 1000)
        assert process.wait(10) == 2
        (error,) = process.stderr.read().splitlines()
    assert "the recording cannot be written (File too large)" in error
    assert len(heard) > 1000
    assert replayed(path) == heard


@pytest.mark.parametrize("name", shipped())
def test_each_capture_replays_and_is_what_its_demo_makes(name, tmp_path):
    """After a change that is meant, make them again as captures/README.md says."""
    kept = CAPTURES / f"{name}.pcapng"
    assert replayed(kept)
    demo(name, tmp_path / "r.pcapng")
    # The first item is the settings, which gain a key with many a release.
    assert list(read_streams(tmp_path / "r.pcapng"))[1:] == list(read_streams(kept))[1:]


def test_every_capture_has_a_demo_and_a_line():
    assert {path.stem for path in CAPTURES.glob("*.pcapng")} == set(shipped())
    assert [name for name in shipped() if f"`{name}`" not in (CAPTURES / "README.md").read_text()] == []
