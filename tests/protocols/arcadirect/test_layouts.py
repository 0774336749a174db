"""The layouts against the protocol's own offsets, and against frames written out by hand."""

from pathlib import Path

import construct as cs
import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.overrides import OverrideError, Placement, override
from nyxsim.protocols.reference import markdown
from nyxsim.protocols.wire import Framer, FramingError

PARAGRAPHS = Path(__file__).with_name("offsets.txt").read_text().split("\n\n")[1:]
TABLES = {id: (int(size), [row.split(":") for row in rows]) for id, size, *rows in map(str.split, PARAGRAPHS)}
BLOCKS = {"Legs": "leg", "Sides": "side", "Allocs": "alloc"}
MESSAGES = [id for id in TABLES if "/" not in id]


def golden(id, seed=1):
    """The bytes after the header and their values, no two fields alike, from the offsets alone."""
    size, rows = TABLES[id]
    data, fields = b"", {}
    stops = [int(row[0]) for row in rows[1:]] + [size]
    for n, ((start, kind, name), stop) in enumerate(zip(rows, stops, strict=True), seed):
        width = stop - int(start)
        if name in BLOCKS:
            block = f"{id[:3]}/{BLOCKS[name]}"
            each = [golden(block, n + k) for k in range(width // TABLES[block][0])]
            raw, value = b"".join(raw for raw, _ in each), [value for _, value in each]
        elif name == "SessionProfileBitmap":
            raw, value = b"\0\0\0\x0f", 15
        elif kind in "ui":
            raw = bytes(range(0x80 + n, 0x80 + n + width))
            value = int.from_bytes(raw, signed=kind == "i")
        else:
            raw = b"\n" if name == "Terminator" else bytes(65 + (n + k) % 26 for k in range(width))
            value = raw.decode() if kind in "cs" else raw
        data, fields[name] = data + raw, value
    return data, fields


def test_there_are_33_messages():
    assert len(MESSAGES) == 33
    assert sorted(WIRE.layouts) == sorted(MESSAGES)


@pytest.mark.parametrize("id", MESSAGES)
def test_every_field_is_where_the_protocol_has_it(id):
    body, fields = golden(id)
    size, variant = TABLES[id][0], int(id[2])
    frame = id[0].encode() + bytes([variant]) + size.to_bytes(2) + b"\0\0\0\7" + body
    assert WIRE.encode(id, SeqNum=7, **fields) == frame
    header = {"MsgType": id[0], "Variant": variant, "Length": size, "SeqNum": 7}
    assert WIRE.decode(frame).fields == header | fields


def test_an_order_written_by_hand():
    frame = (
        bytes.fromhex("44 01 004c 00000000 fffffffe 00000000 00000064 00000618 0066")
        + b"2XYZ\0\0\0\0\0FIRM\0" + bytes(10) + b"6120P123\0ACCOUNT\0\0\0\0\0B\0\0\0\n"
    )  # fmt: skip
    assert str(WIRE.decode(frame)) == (
        "D.1 New Order, short ClOrdID=4294967294 OrderQty=100 Price=1560 ExDestination=102 PriceScale=2 "
        "Symbol=XYZ CompanyGroupID=FIRM ExecInst=6 Side=1 OrdType=2 TimeInForce=0 Rule80A=P "
        "TradingSessionID=123 Account=ACCOUNT ExtendedPNP=B"
    )


def test_missing_slots_are_unfilled_and_not_shown():
    message = WIRE.decode(WIRE.encode("B.2", Sides=[{}, {"NumLegs": 1, "Legs": [{"Symbol": "XYZ"}]}]))
    assert [leg["Symbol"] for leg in message["Sides"][1]["Legs"]] == ["XYZ", "", "", "", ""]
    assert str(message) == "B.2 Complex Cross Sides[1]=(NumLegs=1 Legs[0]=(Symbol=XYZ))"


@pytest.mark.parametrize(
    ("id", "fields", "error"),
    [
        ("D.4", {"Legs": [{}] * 6}, "Legs takes a list of up to 5 blocks"),
        ("D.4", {"Legs": [3]}, "Legs takes a list"),
        ("D.4", {"Legs": [{"Ratio": 1}]}, "Legs has no field Ratio"),
        ("A.2", {"CancelOnDisconnect": 1}, "needs mask 2 in SessionProfileBitmap"),
        ("A.2", {"SessionProfileBitmap": "2"}, "SessionProfileBitmap takes a whole number"),
    ],
)
def test_encode_names_what_does_not_fit(id, fields, error):
    with pytest.raises(LayoutError, match=error):
        WIRE.encode(id, **fields)


def bitmap_logon(bitmap, length):
    return (b"A\2" + length.to_bytes(2) + bytes(8) + bitmap.to_bytes(4) + b"ANN").ljust(
        length - 1, b"\0"
    ) + b"\n"


@pytest.mark.parametrize("bitmap", range(16))
def test_a2_is_framed_at_the_length_of_its_bitmap_and_no_other(bitmap):
    right = 22 + 28 * (bitmap & 1) + (bitmap >> 1).bit_count()
    for length in range(20, 56):
        frame, framer, found = bitmap_logon(bitmap, length), Framer(WIRE), []
        if length == right:
            for byte in frame:
                framer.feed(bytes([byte]))
                found += framer.frames()
            assert found == [(WIRE["A.2"], frame)]
            continue
        framer.feed(frame)
        with pytest.raises(FramingError, match=f"bad length: A.2 .* not {length}"):
            list(framer.frames())


def test_absent_fields_shift_later_ones_down():
    frame = bitmap_logon(8, 23)[:-2] + b"Y\n"
    fields = WIRE.decode(frame).fields
    assert (fields["DefaultProactiveIfLocked"], fields["CancelOnDisconnect"]) == ("Y", None)
    wrong = frame[:3] + b"\x18" + frame[4:]
    with pytest.raises(cs.CheckError):
        WIRE["A.2"].declaration.parse(wrong)
    with pytest.raises(LayoutError, match="Length"):
        WIRE.decode(wrong)


def test_the_reference_shows_blocks_and_options():
    page = markdown(WIRE)
    assert "| 63 | 185 | blocks | Legs | 5 blocks of 37 |" in page
    assert "| 50 | 1 | c | DefaultExtendedExecInst | only if SessionProfileBitmap has mask 4 |" in page
    assert "| `A.2` | Logon with Bitmap | either side | 22 to 53 |  |" in page


def test_no_field_can_be_overridden():
    assert override(WIRE, {"A.2": {"Length": 53}})["A.2"] is WIRE["A.2"]
    with pytest.raises(OverrideError, match="none can move"):
        override(WIRE, {"D.1": {"Side": Placement(74)}})
