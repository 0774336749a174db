"""`serve --state` as a process."""

import resource
import signal
import sys

import pytest

from tests.cli.process import nyxsim, serving
from tests.exchange.state import crash


def test_kill_under_load_loses_nothing(tmp_path):
    assert crash.soak(tmp_path, rounds=2) > 0


def test_a_second_server_is_refused_and_a_clean_stop_keeps_everything(tmp_path):
    with serving(tmp_path, "--state", tmp_path / "state") as server:
        client, _ = crash.connect(server, "ANN")
        with client:
            client.sendall(crash.REQUESTS.order(1))
            ack = crash.answers(client)
            second = nyxsim("serve", "--any-port", "--state", tmp_path / "state")
            server.send_signal(signal.SIGTERM)
            assert server.wait(10) == 0
    assert (second.returncode, second.stderr.count("\n")) == (2, 1)
    assert "another nyxsim" in second.stderr
    with serving(tmp_path, "--state", tmp_path / "state") as server:
        client, replayed = crash.connect(server, "ANN")
        client.close()
    assert replayed == ack


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's file size")
def test_with_no_room_to_write_it_stops_acknowledging(tmp_path):
    with serving(tmp_path, "--state", tmp_path / "state") as server:
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (300_000, 300_000))
        client, _ = crash.connect(server, "ANN")
        received = b""
        with client, pytest.raises((ConnectionError, SystemExit)):  # noqa: PT012
            for id in range(1, 10_000):
                client.sendall(crash.REQUESTS.order(id))
                received += crash.answers(client)
        _, errors = server.communicate(timeout=10)
    assert (server.returncode, errors.count("\n")) == (2, 1)
    assert "has stopped answering" in errors
    with serving(tmp_path, "--state", tmp_path / "state") as server:
        client, replayed = crash.connect(server, "ANN")
        client.close()
    assert replayed == received != b""
