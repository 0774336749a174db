"""Golden frames. Each field is full and unlike its neighbours, and each integer has its top bit set."""

import pytest

from nyxsim.protocols.layout import Sender
from nyxsim.protocols.utp_eu.layouts import WIRE

# (type, length): rows of offset, field, value and, for an integer, its bytes.
GOLDEN = {
    ("A", 24): [
        (4, "LastSeqNum", -2071624057, "84858687"),
        (8, "LogonID", "logonid0123"),
        (19, "ResponseProfile", "A"),
        (20, "CancelOnDisconnect", "B"),
        (21, "Reserved1", b"\xf1" * 2),
    ],
    ("l", 55): [
        (4, "LastSeqNumReceived", -2071624057, "84858687"),
        (8, "LastSeqNumSent", -2004252021, "88898a8b"),
        (12, "RejectCode", "A"),
        (13, "Text", "text012345678901234567890123456789012345"),
        (53, "Reserved1", b"\xf1"),
    ],
    ("0", 8): [
        (4, "Reserved1", b"\xf1" * 3),
    ],
    ("1", 8): [
        (4, "Reserved1", b"\xf1" * 3),
    ],
    ("D", 200): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderQty", -1869507949, "90919293"),
        (20, "Price", -1802135913, "94959697"),
        (24, "MinQty", -1734763877, "98999a9b"),
        (28, "MaxFloor", -1667391841, "9c9d9e9f"),
        (32, "Reserved1", b"\xf1" * 16),
        (48, "PriceScale", "A"),
        (49, "Symbol", "symbol012345"),
        (61, "OnBehalfOfCompID", "onbehalfofc"),
        (72, "ExecInst", "B"),
        (73, "Side", "C"),
        (74, "OrderType", "D"),
        (75, "TimeInForce", "E"),
        (76, "Rule80A", "F"),
        (77, "Reserved2", b"\xf2" * 4),
        (81, "Account", "account01234"),
        (93, "Reserved3", b"\xf3"),
        (94, "ExpireTimeFlag", "G"),
        (95, "ExpireTime", "expire"),
        (101, "Reserved4", b"\xf4" * 4),
        (105, "ConfirmFlag", "H"),
        (106, "MIC", "mic0"),
        (110, "Currency", "cur"),
        (113, "GiveUpFirm", "giveupfi"),
        (121, "Reserved5", b"\xf5" * 8),
        (129, "FreeText", "freetext0123456789"),
        (147, "Reserved6", b"\xf6" * 52),
    ],
    ("G", 168): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrigClOrdID", -8029475498074204521, "9091929394959697"),
        (24, "OrderID", -7450754115369591137, "98999a9b9c9d9e9f"),
        (32, "OrderQty", -1600019805, "a0a1a2a3"),
        (36, "Price", -1532647769, "a4a5a6a7"),
        (40, "Reserved1", b"\xf1" * 4),
        (44, "MaxFloor", -1397903697, "acadaeaf"),
        (48, "Reserved2", b"\xf2" * 16),
        (64, "PriceScale", "A"),
        (65, "OnBehalfOfCompID", "onbehalfofc"),
        (76, "Symbol", "symbol012345"),
        (88, "ExecInst", "B"),
        (89, "Side", "C"),
        (90, "OrderType", "D"),
        (91, "TimeInForce", "E"),
        (92, "Rule80A", "F"),
        (93, "Reserved3", b"\xf3" * 4),
        (97, "Account", "account01234"),
        (109, "Reserved4", b"\xf4" * 5),
        (114, "ConfirmFlag", "G"),
        (115, "ExpireTimeFlag", "H"),
        (116, "ExpireTime", "expire"),
        (122, "Reserved5", b"\xf5" * 7),
        (129, "GiveUpFirm", "giveupfi"),
        (137, "Reserved6", b"\xf6" * 8),
        (145, "FreeText", "freetext0123456789"),
        (163, "Reserved7", b"\xf7" * 4),
    ],
    ("F", 80): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrigClOrdID", -8029475498074204521, "9091929394959697"),
        (24, "OrderID", -7450754115369591137, "98999a9b9c9d9e9f"),
        (32, "OnBehalfOfCompID", "onbehalfofc"),
        (43, "Symbol", "symbol012345"),
        (55, "Side", "A"),
        (56, "Reserved1", b"\xf1" * 23),
    ],
    ("H", 28): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "OrigClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "Reserved1", b"\xf1" * 3),
    ],
    ("S", 48): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "QuoteID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "BidPx", -1869507949, "90919293"),
        (20, "BidSize", -1802135913, "94959697"),
        (24, "OfferPx", -1734763877, "98999a9b"),
        (28, "OfferSize", -1667391841, "9c9d9e9f"),
        (32, "PriceScale", "A"),
        (33, "Symbol", "symbol012345"),
        (45, "OneSided", "B"),
        (46, "Reserved1", b"\xf1"),
    ],
    ("a", 60): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "Reserved1", b"\xf1" * 31),
    ],
    ("6", 60): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "Reserved1", b"\xf1" * 31),
    ],
    ("E", 60): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "Reserved1", b"\xf1" * 31),
    ],
    ("5", 60): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "Reserved1", b"\xf1" * 31),
    ],
    ("4", 60): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "Reserved1", b"\xf1" * 31),
    ],
    ("8", 110): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrigClOrdID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "CollarRejPx", -1667391841, "9c9d9e9f"),
        (32, "ErrorCode", -24415, "a0a1"),
        (34, "Text", "text012345678901234567890123456789012345"),
        (74, "CollarRejType", "A"),
        (75, "CollarRejPxScale", "B"),
        (76, "Reserved1", b"\xf1" * 33),
    ],
    ("2", 92): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrderID", -8029475498074204521, "9091929394959697"),
        (24, "ExecID", -7450754115369591137, "98999a9b9c9d9e9f"),
        (32, "TransactTime", -1600019805, "a0a1a2a3"),
        (36, "LastShares", -1532647769, "a4a5a6a7"),
        (40, "LastPx", -1465275733, "a8a9aaab"),
        (44, "Reserved1", b"\xf1" * 11),
        (55, "LastPxScale", "A"),
        (56, "LiquidityIndicator", "B"),
        (57, "Side", "C"),
        (58, "Reserved2", b"\xf2" * 33),
    ],
    ("C", 72): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "ExecID", -8029475498074204521, "9091929394959697"),
        (24, "TransactTime", -1734763877, "98999a9b"),
        (28, "LastShares", -1667391841, "9c9d9e9f"),
        (32, "LastPx", -1600019805, "a0a1a2a3"),
        (36, "LastPxScale", "A"),
        (37, "TradeChangeType", 165, "a5"),
        (38, "Reserved1", b"\xf1" * 33),
    ],
    ("x", 128): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "ClOrdID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "OrigClOrdID", -8029475498074204521, "9091929394959697"),
        (24, "OrderID", -7450754115369591137, "98999a9b9c9d9e9f"),
        (32, "ExecID", -6872032732664977753, "a0a1a2a3a4a5a6a7"),
        (40, "TransactTime", -1465275733, "a8a9aaab"),
        (44, "OrderQty", -1397903697, "acadaeaf"),
        (48, "Price", -1330531661, "b0b1b2b3"),
        (52, "MaxFloor", -1263159625, "b4b5b6b7"),
        (56, "LastShares", -1195787589, "b8b9babb"),
        (60, "LastPx", -1128415553, "bcbdbebf"),
        (64, "CumQty", -1061043517, "c0c1c2c3"),
        (68, "LeavesQty", -993671481, "c4c5c6c7"),
        (72, "PriceScale", "A"),
        (73, "Symbol", "symbol012345"),
        (85, "ExecType", "B"),
        (86, "OrdStatus", "C"),
        (87, "ExecInst", "D"),
        (88, "Side", "E"),
        (89, "OrderType", "F"),
        (90, "TimeInForce", "G"),
        (91, "LiquidityIndicator", "H"),
        (92, "Account", "account01234"),
        (104, "ExpireTimeFlag", "I"),
        (105, "ExpireTime", "expire"),
        (111, "Reserved1", b"\xf1" * 16),
    ],
    ("h", 26): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "PhaseChangeTime", "phasec"),
        (14, "ClassID", "cl"),
        (16, "ClassStatus", "clas"),
        (20, "OrderEntryAllowed", "A"),
        (21, "TradingSessionID", "trad"),
    ],
    ("b", 36): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "QuoteID", -8608196880778817905, "88898a8b8c8d8e8f"),
        (16, "TransactTime", -1869507949, "90919293"),
        (20, "Symbol", "symbol012345"),
        (32, "Reserved1", b"\xf1" * 3),
    ],
    ("M", 24): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "Symbol", "symbol012345"),
        (20, "Reserved1", b"\xf1" * 3),
    ],
    ("L", 24): [
        (4, "SeqNum", -2071624057, "84858687"),
        (8, "Symbol", "symbol012345"),
        (20, "Reason", "A"),
        (21, "Reserved1", b"\xf1" * 2),
    ],
}


def golden_frame(id, length):
    frame = id.encode() + b"2" + length.to_bytes(2)
    for offset, _, value, *digits in GOLDEN[id, length]:
        assert len(frame) == offset
        frame += bytes.fromhex(*digits) if digits else value if isinstance(value, bytes) else value.encode()
    assert len(frame) == length - 1
    return frame + b"\n"


def test_every_layout_has_a_golden_frame():
    assert sorted(WIRE.layouts) == sorted(id for id, _ in GOLDEN)
    assert len(GOLDEN) == 22


@pytest.mark.parametrize(("id", "length"), GOLDEN)
def test_golden_frame_both_ways_with_its_reserved_bytes(id, length):
    frame = golden_frame(id, length)
    values = {name: value for _, name, value, *_ in GOLDEN[id, length]}
    message = WIRE.decode(frame)
    assert message.fields == {"MsgType": id, "Version": "2", "Length": length, **values, "Terminator": "\n"}
    assert WIRE.encode(id, **values) == frame
    assert WIRE.encode(id, **message.fields) == frame


def test_short_text_and_unfilled_fields_are_zeros():
    assert (
        WIRE.encode("A", LastSeqNum=-1, LogonID="ABC") == b"A2\x00\x18\xff\xff\xff\xffABC" + bytes(12) + b"\n"
    )


def test_what_is_chosen():
    assert {id for id, layout in WIRE.layouts.items() if layout.chosen} == set("HSxbML")
    chosen = {id: [f.name for f in layout.fields.values() if f.chosen] for id, layout in WIRE.layouts.items()}
    assert {id: names for id, names in chosen.items() if names} == {
        "A": ["ResponseProfile", "CancelOnDisconnect"],
        "D": ["MinQty", "MaxFloor", "ExecInst", "ExpireTimeFlag", "ExpireTime"],
        "G": ["MaxFloor", "ExecInst", "ExpireTimeFlag", "ExpireTime"],
    }


@pytest.mark.parametrize(
    ("sender", "ids"), [(Sender.CLIENT, "A01DGFHS"), (Sender.EXCHANGE, "Al01a6E5482CxhbML")]
)
def test_who_sends_what(sender, ids):
    assert {id for id, layout in WIRE.layouts.items() if sender in layout.sender} == set(ids)
