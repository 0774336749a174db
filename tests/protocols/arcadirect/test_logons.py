import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from tests.protocols.arcadirect.series import CALL
from tests.venue import pick, types

DEFAULT = b"L\1a\1E\0012\0014\0015\0018\0016\1C\1".ljust(28, b"\0")


def log_on(venue, id="A.1", profile=None, **fields):
    if profile is not None:
        fields["MessageVersionProfile"] = profile.ljust(28, b"\0")
    peer = venue.connect()
    (answer,) = peer.send(WIRE.encode(id, **{"UserName": "ANN", "LastSeqNum": -1, **fields}))
    return peer, answer


@pytest.mark.parametrize("profile", [b"", b"2\0\0\2", b"2\3D\1", b"4\2"])
def test_the_default_profile_is_answered_in_order(venue, profile):
    _, answer = log_on(venue, profile=profile)
    assert answer.type == "A.1"
    assert pick(answer, "SeqNum", "LastSeqNum", "Symbology", "MessageVersionProfile") == (0, 0, 0, DEFAULT)


def test_the_profile_is_chosen_at_each_logon(venue):
    ann, answer = log_on(venue, profile=b"\0\0002\2")
    assert answer["MessageVersionProfile"] == DEFAULT.replace(b"2\1", b"2\2")
    assert types(ann.order(1) + ann.order(1)) == ["2.2", "8.1"]
    ann.drop()
    assert types(log_on(venue)[0].cancel(0, 1)) == ["6.1", "4.1"]


def test_a2_is_answered_by_a2_with_all_that_is_in_force(venue):
    ann, answer = log_on(venue, "A.2", SessionProfileBitmap=2, CancelOnDisconnect=1)
    assert answer.type == "A.2"
    assert pick(answer, "SessionProfileBitmap", "MessageVersionProfile", "CancelOnDisconnect") == (
        15,
        DEFAULT,
        1,
    )
    ann.order(1)
    ann.drop()
    assert pick(venue.connect().log_on("ANN", 1)[1], "MsgType", "InformationText") == ("4", "1")


def test_default_alo_applies_where_the_field_is_unfilled(venue, bob):
    """ALO-2"""
    ann, _ = log_on(venue, "A.2", SessionProfileBitmap=4, DefaultExtendedExecInst="A")
    bob.order(1, "2")
    assert ann.order(1)[0]["Text"] == "ALO order would take liquidity"
    assert types(ann.order(2, ExtendedExecInst="0")) == ["a.1", "2.1"]


def test_an_unsupported_default_refuses_the_orders_that_it_would_apply_to(venue):
    ann, _ = log_on(venue, "A.2", SessionProfileBitmap=8, DefaultProactiveIfLocked="Y")
    assert ann.order(1)[0]["Text"] == "Unsupported ProactiveIfLocked 'Y'"
    assert types(ann.order(2, **CALL)) == ["a.1"]


@pytest.mark.parametrize(
    ("id", "fields", "text"),
    [
        ("A.1", {"CancelOnDisconnect": 2}, "Invalid CancelOnDisconnect 2"),
        ("A.1", {"profile": b"a\7"}, "Invalid MessageVersionProfile a.7"),
        ("A.2", {"SessionProfileBitmap": 16}, "Invalid SessionProfileBitmap 16"),
        (
            "A.2",
            {"SessionProfileBitmap": 4, "DefaultExtendedExecInst": "\xe9"},
            r"Invalid DefaultExtendedExecInst '\xe9'",
        ),
    ],
)
def test_a_meaningless_value_is_refused(venue, id, fields, text):
    peer, answer = log_on(venue, id, **fields)
    assert pick(answer, "MsgType", "RejectType", "Text") == ("L", 5, text)
    assert peer.connection.closed


def test_the_largest_inbound_number_can_be_answered(venue, ann):
    ann.order(1, SeqNum=2**32 - 2)
    assert log_on(venue)[1]["LastSeqNumServerReceived"] == 2**32 - 2
    ann.drop()
    assert log_on(venue)[1]["LastSeqNum"] == -2
