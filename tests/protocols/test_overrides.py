import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nyxsim.protocols.overrides import OverrideError, Placement, override
from nyxsim.protocols.utp_eu.layouts import WIRE
from nyxsim.protocols.wire import Framer


def places(layout):
    return {name: (f.offset, f.size) for name, f in layout.fields.items() if not f.filler}


def test_a_moved_field_is_written_and_read_at_its_new_place():
    order = override(WIRE, {"D": {"ExecInst": Placement(offset=77)}})["D"]
    frame = b"D2\x00\xc8" + bytes(73) + b"p" + bytes(121) + b"\n"
    assert order.encode({"ExecInst": "p"}) == order.declaration.build({"ExecInst": "p"}) == frame
    assert order.writer("ExecInst")(b"p") == frame
    assert order.reader("ExecInst")(frame) == (b"p",)
    assert places(order) == places(WIRE["D"]) | {"ExecInst": (77, 1)}
    assert WIRE["D"].fields["ExecInst"].offset == 72


def test_gaps_become_reserved_fields_and_notes_are_kept():
    logon = override(WIRE, {"A": {"ResponseProfile": Placement(21)}})["A"]
    assert [(f.name, f.offset, f.size, f.note) for f in logon.fields.values()][5:-1] == [
        ("Reserved1", 19, 1, ""),
        ("CancelOnDisconnect", 20, 1, "(chosen) 1 for on"),
        ("ResponseProfile", 21, 1, "(chosen) X for extended responses"),
        ("Reserved2", 22, 1, ""),
    ]


def test_restating_a_layout_changes_nothing():
    same = override(WIRE, {id: {"Length": layout.size} for id, layout in WIRE.layouts.items()})
    for id, layout in WIRE.layouts.items():
        assert list(same[id].fields.values()) == list(layout.fields.values())
        assert (same[id].title, same[id].sender, same[id].chosen) == (
            layout.title,
            layout.sender,
            layout.chosen,
        )


def test_two_fields_swap_places():
    wire = override(WIRE, {"D": {"MinQty": Placement(28), "MaxFloor": Placement(24)}})
    assert wire.encode("D", MinQty=1, MaxFloor=2)[24:32] == b"\0\0\0\x02\0\0\0\x01"


def test_a_chosen_layout_grows_and_the_framer_follows():
    wire = override(WIRE, {"H": {"Length": 40, "OrderID": Placement(31)}})
    frame = b"H2\x00\x28" + bytes(34) + b"\x09\n"
    assert wire.encode("H", OrderID=9) == frame
    framer = Framer(wire)
    framer.feed(frame)
    assert list(framer.frames()) == [(wire["H"], frame)]


def test_a_chosen_layout_shrinks_to_its_last_field():
    assert (
        override(WIRE, {"H": {"Length": 25}}).encode("H", OrderID=9) == b"H2\x00\x19" + bytes(19) + b"\x09\n"
    )


def test_a_narrowed_integer_is_written_as_its_low_bytes():
    wire = override(WIRE, {"b": {"QuoteID": Placement(size=2), "Symbol": Placement(size=3)}})
    assert wire["b"].narrowed == {"QuoteID"}
    write = wire["b"].writer("QuoteID")
    assert [write(id)[8:10].hex() for id in (0x1234, 0x1FFFE, -1, 2**63 - 1)] == [
        "1234",
        "fffe",
        "ffff",
        "ffff",
    ]
    assert override(wire, {"b": {"QuoteID": Placement(10)}})["b"].narrowed == {"QuoteID"}


def test_a_resized_field_keeps_its_kind_and_note():
    order = override(WIRE, {"D": {"MaxFloor": Placement(size=8), "ExpireTime": Placement(size=2)}})["D"]
    frame = order.writer("MaxFloor", "ExpireTime")(-2, b"173000")
    assert (frame[28:36], frame[95:101]) == (b"\xff" * 7 + b"\xfe", b"17\0\0\0\0")
    assert order.fields["MaxFloor"].note == WIRE["D"].fields["MaxFloor"].note
    assert not order.narrowed


MOVABLE = "the fields that can move are MinQty, MaxFloor, ExecInst, ExpireTimeFlag, ExpireTime$"


@pytest.mark.parametrize(
    ("key", "changes", "error"),
    [
        ("Z", {}, "no message type 'Z'; there are A l 0"),
        ("D execinst", {"execinst": Placement(77)}, f"D has no field 'execinst'; {MOVABLE}"),
        ("D Side", {"Side": Placement(77)}, f"Side of D cannot be moved or resized; {MOVABLE}"),
        ("F Side", {"Side": Placement(60)}, "no field of F Cancel is chosen"),
        ("6 ClOrdID", {"ClOrdID": Placement(30)}, "cannot be moved"),
        ("M Version", {"Version": Placement(20)}, "can move are SeqNum, Symbol$"),
        ("M Terminator", {"Terminator": Placement(20)}, "can move are SeqNum, Symbol$"),
        ("M Reserved1", {"Reserved1": Placement(size=1)}, "can move are SeqNum, Symbol$"),
        ("D ExecInst", {"ExecInst": 77}, "takes an offset, a size or both, not 77"),
        ("D ExecInst offset", {"ExecInst": Placement("77")}, "is a whole number, not '77'"),
        ("D ExecInst size", {"ExecInst": Placement(size=True)}, "is a whole number, not True"),
        ("D ExecInst offset", {"ExecInst": Placement(73)}, r"ExecInst \(byte 73\) overlaps Side \(byte 73\)"),
        ("D MaxFloor offset", {"MaxFloor": Placement(26)}, r"MaxFloor \(bytes 26 to 29\) overlaps MinQty \("),
        ("D MinQty size", {"MinQty": Placement(24, 8)}, r"overlaps MaxFloor \(bytes 28 to 31\)"),
        ("D ExecInst offset", {"ExecInst": Placement(3)}, "before the header ends; .* bytes 4 to 198$"),
        ("D ExecInst offset", {"ExecInst": Placement(-1, 1)}, "before the header ends"),
        ("D ExecInst offset", {"ExecInst": Placement(199)}, r"\(byte 199\) runs past .* bytes 4 to 198$"),
        ("D MinQty offset", {"MinQty": Placement(196)}, r"\(bytes 196 to 199\) runs past"),
        ("M Symbol size", {"Symbol": Placement(size=16)}, "bytes 4 to 22, unless Length is raised"),
        ("D MinQty size", {"MinQty": Placement(size=3)}, "its size is 1, 2, 4 or 8, not 3"),
        ("D ExecInst size", {"ExecInst": Placement(77, 2)}, "one character, so its size is 1, not 2"),
        ("D ExpireTime size", {"ExpireTime": Placement(size=0)}, "1 or more, not 0"),
        ("D Length", {"Length": 208}, "D always has 200 bytes; only a wholly chosen layout"),
        ("H Length", {"Length": 24}, r"no room for OrderID \(bytes 16 to 23\); .* at least 25"),
        ("H Length", {"Length": 65536}, "a number from 5 to 65535"),
        ("H Length", {"Length": Placement(size=4)}, "the size of the whole frame"),
    ],
)
def test_a_refusal_gives_the_key_and_what_would_be_right(key, changes, error):
    with pytest.raises(OverrideError, match=error) as refusal:
        override(WIRE, {key[0]: changes})
    assert refusal.value.key == tuple(key.split())


@settings(max_examples=100, deadline=None)
@given(
    length=st.integers(20, 60),
    moves=st.dictionaries(
        st.sampled_from(["SeqNum", "OrigClOrdID", "OrderID"]),
        st.builds(Placement, st.integers(0, 50), st.sampled_from([1, 2, 4, 8])),
    ),
)
def test_a_change_is_made_exactly_when_every_field_has_body_bytes_of_its_own(length, moves):
    body = {"SeqNum": (4, 4), "OrigClOrdID": (8, 8), "OrderID": (16, 8)} | moves
    used = [at for offset, size in body.values() for at in range(offset, offset + size)]
    changes = {"H": {"Length": length, **moves}}
    if len(set(used)) == len(used) and set(used) <= set(range(4, length - 1)):
        frame = {"MsgType": (0, 1), "Version": (1, 1), "Length": (2, 2), "Terminator": (length - 1, 1)}
        assert places(override(WIRE, changes)["H"]) == frame | body
    else:
        with pytest.raises(OverrideError):
            override(WIRE, changes)
