"""The emulator as it is gives no finding, in this process or over loopback."""

import asyncio
import threading
from collections import Counter
from contextlib import contextmanager

import pytest

from nyxsim.exchange import parse_settings
from nyxsim.fuzz.server.targets import Emulator, RemoteGateway
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.server import Server
from nyxsim.textfile import InputError
from tests.fuzz.server.hunting import hunt, messages, rewriting

KNOWN = 'unknown_users = "refuse"\nusers = { ONE = {}, TWO = {}, THREE = {} }\n'


@contextmanager
def gateway(dialect, settings=""):
    ports = "".join(f"ports.{name} = 0\n" for name in (*DIALECTS, "control"))
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()

    def call(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(10)

    async def start():
        return await Server(parse_settings(settings + ports)).__aenter__()

    try:
        server = call(start())
        try:
            yield server.address(dialect)
        finally:
            call(server.__aexit__(None, None, None))
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def clean_run(target, cases):
    coverage = Counter()
    for number in range(cases):
        outcome = target.run(target.case(0, number))
        assert outcome.finding is None, number
        coverage += outcome.coverage
    return {name for category, name in coverage if category == "states"}


@pytest.mark.parametrize(
    ("dialect", "states"),
    [
        ("utp-eu", {"request for execution", "fill auction", "fill crossed", "replayed"}),
        ("arcadirect", {"blind", "leg fill added", "fill routed", "fill auction", "replayed"}),
        ("utp-us", {"fill added", "fill removed", "replayed"}),
        ("fix-eu", {"fill added", "fill removed", "replayed"}),
        ("fix-arca", {"leg fill added", "fill routed", "replayed"}),
    ],
)
def test_a_short_run_is_clean_and_goes_deep(dialect, states):
    assert clean_run(Emulator(dialect), 80) >= states


def test_a_case_depends_on_its_seed_and_number_alone():
    used = Emulator("arcadirect")
    used.run(used.case(1, 1))
    assert used.case(3, 7) == Emulator("arcadirect").case(3, 7) != used.case(4, 7)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_no_false_finding_over_a_socket(dialect):
    with gateway(dialect) as address:
        assert "fill added" in clean_run(RemoteGateway(dialect, address), 6)


def test_a_gateway_that_knows_only_its_own_users():
    with gateway("arcadirect", KNOWN) as address:
        with pytest.raises(InputError, match="--user"):
            RemoteGateway("arcadirect", address).run([])
        named = RemoteGateway("arcadirect", address, ["ONE", "TWO", "THREE"], [("XYZ", 1000)])
        assert "fill added" in clean_run(named, 6)


def test_a_bug_is_found_and_shrunk_over_a_socket(monkeypatch):
    rewriting(monkeypatch, "2", LastPx=lambda price: price + 1)
    with gateway("utp-eu") as address:
        found = hunt(RemoteGateway("utp-eu", address), "fill beyond the limit", 10)
    assert found.status == "confirmed"
    assert messages(found) <= 10
