"""Bugs planted in the FIX ports must be found and shrunk, and those once found must stay mended."""

import pytest

from nyxsim.exchange import Exchange, parse_settings
from nyxsim.exchange.fix_connection import FixConnection
from nyxsim.fuzz import tags
from nyxsim.fuzz.server.targets import Emulator
from nyxsim.protocols.fix import framing, session
from nyxsim.protocols.session import Logon
from tests.fuzz.server.hunting import hunt, messages


def resend_loses_its_text(patch):
    resent = session.resent
    patch.setattr(session, "resent", lambda *given: [tags.with_tags(f, {"58": None}) for f in resent(*given)])


def gap_fill_swallows_reports(patch):
    """Only the exchange takes an Order Cancel Reject for a session message."""
    resent, beat = session.resent, tags.joined(["35=0"])

    def lossy(frames, *rest):
        return resent([beat if b"\x0135=9\x01" in frame else frame for frame in frames], *rest)

    patch.setattr(session, "resent", lossy)


def asks_from_beyond_the_gap(patch):
    ask = FixConnection._ask_for_gap

    def late(self, expected, seen):
        ask(self, seen if seen > expected + 1 else expected, seen)

    patch.setattr(FixConnection, "_ask_for_gap", late)


def no_limit_on_size(patch):
    patch.setattr(framing, "LONGEST", 10**6)


@pytest.mark.parametrize(
    ("plant", "kind"),
    [
        (resend_loses_its_text, "replay differs"),
        (gap_fill_swallows_reports, "replay differs"),
        (asks_from_beyond_the_gap, "wrong Resend Request"),
        (no_limit_on_size, "acted out of turn"),
    ],
)
def test_a_planted_bug_is_found_and_shrunk(monkeypatch, plant, kind):
    plant(monkeypatch)
    found = hunt(Emulator("fix-eu"), kind, 150)
    assert found.status == "confirmed"
    assert messages(found) <= 5
    monkeypatch.undo()
    assert Emulator("fix-eu").run(found.steps).finding is None


@pytest.mark.parametrize("repeated", ["8=FIX.4.4", "35=4", "34=1"])
def test_a_repeated_header_tag_gets_a_reject_and_does_not_replace_the_first(repeated):
    exchange = Exchange(parse_settings('clock = "manual"'))
    dialect, connection = exchange.dialects["fix-eu"], exchange.connect("fix-eu")
    connection.receive(dialect.write_logon(Logon("ANN")))
    connection.take()
    connection.receive(session.message("0", "ANN", "EURONEXT", 2, 0, f"{repeated}\x01"))
    reject = dialect.wire.decode(connection.take())
    assert [reject[tag] for tag in ("35", "45", "372", "371")] == ["3", "2", "0", repeated.split("=")[0]]
    connection.receive(session.message("1", "ANN", "EURONEXT", 3, 0, "112=UP\x01"))
    assert dialect.wire.decode(connection.take())["112"] == "UP"
