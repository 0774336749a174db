"""Each bug is planted in this test's own copy of the emulator, and must be found and shrunk."""

import pytest

from nyxsim.exchange import Exchange
from nyxsim.exchange.output import Output
from nyxsim.fuzz.server.targets import Emulator
from nyxsim.protocols.session import Outbox
from nyxsim.protocols.utp_eu.gateway import UtpEuGateway
from nyxsim.protocols.utp_eu.layouts import WIRE
from nyxsim.protocols.wire import Framer
from tests.fuzz.server.hunting import hunt, messages, rewriting


def framing_off_by_one(patch):
    """When one byte of a frame is still to come, the gateway takes the frame for whole."""
    feed = Framer.feed

    def hasty(self, data):
        order = data[:2] == b"D2" and len(data) == WIRE["D"].size - 1
        feed(self, data + b"\n" if order else data)

    patch.setattr(Framer, "feed", hasty)


def passive_order_trades(patch):
    enter, at = UtpEuGateway._enter, WIRE["D"].fields["ExecInst"].offset
    patch.setattr(
        UtpEuGateway, "_enter", lambda self, frame: enter(self, frame[:at] + b"\0" + frame[at + 1 :])
    )


def sequence_gap(patch):
    rewriting(patch, "4", SeqNum=lambda number: number + 1)


def truncated_id(patch):
    rewriting(patch, "a", ClOrdID=lambda id: id % 2**32)


def lost_answer(patch):
    send = Outbox.send
    patch.setattr(Outbox, "send", lambda self, frame: b"already finished" in frame or send(self, frame))


def fill_beyond_the_limit(patch):
    rewriting(patch, "2", LastPx=lambda price: price + 1)


def one_side_told_less(patch):
    rewriting(patch, "x", LastShares=lambda size: size // 2)


def bad_scale(patch):
    rewriting(patch, "2", LastPxScale=lambda scale: "?")


def replay_differs(patch):
    follow = Output.follow

    def restamped(self, frames, *rest):
        frames[:] = [frame[:-2] + b"Y\n" for frame in frames]
        follow(self, frames, *rest)

    patch.setattr(Output, "follow", restamped)


def crash(patch):
    patch.setattr(UtpEuGateway, "refuse_type", lambda self, frame: {}[frame[0]])


def hang(patch):
    def spin(self, frame):
        while True:
            pass

    patch.setattr(UtpEuGateway, "refuse_type", spin)


def impostor_evicts_the_user(patch):
    admit = Exchange.admit

    def evicting(self, dialect, logon):
        if (session := self.sessions.get((dialect.name, logon.user))) and session.connection:
            session.connection.close("evicted")
        return admit(self, dialect, logon)

    patch.setattr(Exchange, "admit", evicting)


@pytest.mark.parametrize(
    ("plant", "kind", "within"),
    [
        (framing_off_by_one, "no answer", 30),
        (passive_order_trades, "add-only order took liquidity", 30),
        (sequence_gap, "sequence gap", 10),
        (truncated_id, "no answer", 20),
        (lost_answer, "no answer", 20),
        (fill_beyond_the_limit, "fill beyond the limit", 10),
        (one_side_told_less, "shares not conserved", 20),
        (bad_scale, "malformed answer", 10),
        (replay_differs, "replay differs", 10),
        (crash, "crash", 30),
        (impostor_evicts_the_user, "witness disturbed", 50),
    ],
)
def test_a_planted_bug_is_found_and_shrunk(monkeypatch, plant, kind, within):
    plant(monkeypatch)
    target = Emulator("utp-eu")
    found = hunt(target, kind, within)
    assert found.status == "confirmed"
    assert messages(found) <= 10
    monkeypatch.undo()
    assert Emulator("utp-eu").run(found.steps).finding is None


def test_an_endless_loop_is_a_finding(monkeypatch):
    hang(monkeypatch)
    unknown = {"do": "send", "user": "ANN", "frames": [{"hex": b"?2\0\5\n".hex()}], "cut": 0}
    assert Emulator("utp-eu", seconds=0.2).run([unknown]).finding.kind == "hang"
