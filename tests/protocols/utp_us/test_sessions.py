"""Where UTPDirect's sessions differ from the shared rules."""

from contextlib import closing

import pytest

from nyxsim.exchange import parse_settings
from nyxsim.exchange.state import StateStore
from tests.venue import Peer, Venue, pick, types


@pytest.mark.parametrize(("asked", "fill"), [("", "0081"), ("008100c17777", "00c1"), ("7700c100", "0081")])
def test_the_answer_lists_the_profile_in_force(venue, asked, fill):
    peer, profile = venue.connect(), bytes.fromhex(asked).ljust(32, b"\0")
    logon = peer.dialect.wire.encode("A.1", SenderCompID="TWELVELETTER", MessageVersionProfile=profile)
    (answer,) = peer.send(logon)
    assert answer["MessageVersionProfile"].hex() == f"00210141009100d100b100e100a10101{fill}00f1" + "00" * 12
    assert pick(answer, "SenderCompID", "CancelOnDisconnect", "SeqNum") == ("TWELVELETTER", "0", 0)


@pytest.mark.parametrize("type", ["a.1", "L.1", None])
def test_an_unknown_or_wrong_direction_type_closes(ann, type):
    frame = ann.dialect.wire.encode(type) if type else ann.requests.unknown_type()
    assert types(ann.send(ann.requests.order(1), frame, ann.requests.order(2))) == ["a.1"]
    assert "not one that a client may send" in ann.connection.close_reason


def test_strict_numbering_takes_a_repeated_number():
    ann = Venue("[sessions]\nstrict_numbering = true", "utp-us").connect()
    ann.log_on("ANN")
    assert len(ann.send(*(ann.requests.order(id, SeqNum=n) for id, n in enumerate((1, 1, 2, 4), 1)))) == 3
    assert ann.connection.closed


def test_the_highest_seq_num_comes_back(venue, ann):
    ann.order(1, SeqNum=2**32 - 2)
    ann.drop()
    assert venue.connect().log_on("ANN", 1)[0]["LastSeqNumReceived"] == -2


def test_poss_resend_marks_only_what_had_gone_out(venue, bob):
    ann = venue.user("ANN", verbose=True)
    ann.order(1)
    bob.order(1, "2", 10)
    assert ann.read()[0]["PossResend"] == "N"
    ann.drop()
    bob.order(2, "2", 10)
    for expected in ("YN", "YY"):
        ann = venue.connect()
        assert "".join(fill["PossResend"] for fill in ann.log_on("ANN", 1)[1:]) == expected
        ann.drop()


def test_what_cancel_on_disconnect_spares():
    venue = Venue('[markets.nyse]\nphase = "pre-opening"', "utp-us")
    ann = venue.user("ANN", cancel_on_disconnect=True)
    kinds = [
        {},
        {"OrderType": "3"},
        {"TimeInForce": "1"},
        {"TimeInForce": "2"},
        {"OrderType": "5"},
        {"OrderType": "B"},
    ]
    assert (
        types(ann.send(*(ann.requests.order(id, **kind) for id, kind in enumerate(kinds, 1)))) == ["a.1"] * 6
    )
    ann.drop()
    outs = venue.connect().log_on("ANN", 6)[1:]
    assert [pick(out, "MEOrderID", "InformationCode") for out in outs] == [(1, 2), (2, 2)]


def test_a_reused_id_and_a_reduce_survive_a_restart(tmp_path):
    settings = parse_settings('clock = "manual"')
    with closing(StateStore(tmp_path, settings)) as store:
        ann = Peer(store.exchange, "utp-us")
        ann.log_on("ANN")
        ann.order(1, TimeInForce="3")
        store.commit()
        ann.order(1, TimeInForce="1", Account="KEPT")
        ann.cancel(2, 1, CancelQty=30, LeavesQty=70)
        store.commit()
    with closing(StateStore(tmp_path, settings)) as store:
        ann = Peer(store.exchange, "utp-us")
        ann.log_on("ANN", -1)
        assert pick(ann.order(3, "2", 10)[-1], "Account", "LeavesQty") == ("KEPT", 60)
        assert ann.order(1)[0]["RejectReason"] == 1
        assert pick(ann.cancel(4, 2)[0], "MEOrderID", "InformationCode") == (2, 0)
