import inspect
import re
import threading
from pathlib import Path

import pytest

from nyxsim.clients import AsyncClient, Client, Disconnected, LogonRejected, Rejected, TimedOut
from nyxsim.protocols.dialects import DIALECTS
from tests.clients.venue import threaded_venue

SHARE = "FR0000120271"
PAGES = [Path(__file__).parents[2] / name for name in ("README.md", "docs/clients.md")]


def test_both_clients_have_the_same_methods():
    def shape(kind):
        public = {name: each for name, each in vars(kind).items() if name == "__init__" or name[0] != "_"}
        return {name: callable(each) and inspect.signature(each) for name, each in public.items()}

    assert shape(Client) == shape(AsyncClient)


def test_errors_keep_their_types_and_no_thread_is_left():
    with threaded_venue() as venue:
        threads = threading.active_count()
        with Client("ALICE", *venue.address) as alice:
            with pytest.raises(LogonRejected):
                Client("ALICE", *venue.address).connect()
            with pytest.raises(Rejected):
                alice.buy(SHARE, 0, "10.00")
            with pytest.raises(TimedOut):
                alice.next_message("2", timeout=0.01)
            order = alice.buy(SHARE, 1, "10.00", block=False)
        assert order.status == "open"
        with pytest.raises(Disconnected):
            alice.cancel(order)
        alice.reconnect()
        assert alice.cancel(order).status == "cancelled"
        alice.close()
        assert threading.active_count() == threads


def test_test_requests_are_answered_while_the_caller_sleeps():
    answered = threading.Event()

    def trace(message, sent):
        if sent and message.type == "0":
            answered.set()

    with threaded_venue() as venue, Client("ALICE", *venue.address, trace=trace) as alice:
        venue.call(venue.server.control.advance, 60)
        assert answered.wait(10)
        assert alice.buy(SHARE, 1, "10.00").status == "open"


@pytest.mark.parametrize(
    "code",
    re.findall(r"^```python\n(.*?)^```", "".join(page.read_text() for page in PAGES), re.M | re.S),
    ids=lambda code: str(len(code)),
)
def test_the_examples_print_what_they_say_and_can_run_twice(code, monkeypatch, capsys):
    with threaded_venue() as venue:
        for name, dialect in DIALECTS.items():
            monkeypatch.setattr(dialect, "port", venue.server.address(name)[1])
        for _ in range(2):
            exec(code, {})
            assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
