import socket
import threading
import time
from contextlib import contextmanager

import pytest

from nyxsim.bench import generator
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import UTP_EU, resting
from nyxsim.bench.generator import Burst, Paced, Percentiles, connected
from nyxsim.bench.report import Report
from nyxsim.exchange import Exchange, parse_settings


@contextmanager
def gateway(settings="", stall=0.0):
    """One utp-eu connection, which stalls once before it answers the first order."""

    def serve():
        link, _ = listener.accept()
        with link:
            reads = 0
            while data := link.recv(65536):
                reads += 1
                time.sleep(stall if reads == 2 else 0)
                connection.receive(data)
                link.sendall(connection.take())

    connection = Exchange(parse_settings(settings)).connect("utp-eu")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield listener.getsockname()
        thread.join(5)


def test_percentiles_are_by_nearest_rank():
    assert Percentiles.of([n / 1e6 for n in range(1000, 0, -1)]) == (500, 900, 990, 999, 1000)
    assert Percentiles.of([0.001]) == (1000,) * 5


def test_a_stall_counts_against_every_order_that_fell_due_in_it():
    """All 50 are due within 50 ms, and none is answered before 150 ms."""
    with gateway(stall=0.15) as address, connected(UTP_EU, address, 1) as load:
        assert load.paced(resting(50), 1000).latency.p50 >= 100_000


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('unknown_users = "refuse"', "the logon of [A-Z]{5} was refused"),
        ("limits.open_orders = 1", "an order was refused: ."),
    ],
)
def test_a_refusal_ends_the_run(settings, words):
    with (
        gateway(settings) as address,
        pytest.raises(BenchmarkError, match=words),
        connected(UTP_EU, address, 1) as load,
    ):
        load.burst(resting(2))


def test_a_silent_server_is_given_up_on(monkeypatch):
    monkeypatch.setattr(generator, "PATIENCE_SECONDS", 0.05)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(BenchmarkError, match="did not answer"),
        connected(UTP_EU, silent.getsockname(), 1),
    ):
        pass


@pytest.mark.parametrize(
    ("load", "late", "notes"), [(0.5, 10, 0), (0.99, 10, 1), (0.5, 5000, 1), (1, 5000, 2)]
)
def test_the_report_says_when_the_generator_fell_behind(load, late, notes):
    times = Percentiles(*[late] * 5)
    report = Report("utp-eu", 1, 10, Burst(1000, load), 10, 100, Paced(times, times))
    assert str(report).count("could not keep up") == report.as_json().count("false") == notes
