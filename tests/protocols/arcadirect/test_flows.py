"""What each request is answered with, field by field."""

import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from tests.protocols.arcadirect.series import CALL, SERIES
from tests.venue import Venue, pick, types

EQUITIES = "arca-equities"
THREE_PM = 15 * 3600 * 10**6
FILL = ("LastShares", "LastPrice", "PriceScale", "LiquidityIndicator", "Side", "LastMkt")
STATE = ("ExecType", "OrdStatus", "ClOrdID", "OrderQty", "LeavesQty", "CumQty")


def text(answers):
    (reject,) = answers
    return reject["Text"]


def test_an_order_from_ack_to_kill(ann, bob):
    (ack,) = ann.order(2**32 - 2, cents=156_000, PriceScale="4")
    assert pick(ack, "ClOrdID", "Price", "PriceScale", "LiquidityIndicator") == (2**32 - 2, 156_000, "4", "")
    assert pick(ack, "SendingTime", "TransactTime") == (THREE_PM, THREE_PM)
    _, taken = bob.order(1, "S", 40, 1550)
    (made,) = ann.read()
    assert pick(taken, *FILL) == (40, 156, "1", "R", "5", "PA")
    assert pick(made, *FILL) == (40, 156, "1", "A", "1", "PA")
    assert made["ArcaExID"] == taken["ArcaExID"]
    assert 15 <= len(str(int(made["ArcaExID"]))) <= 17
    pending, killed = ann.cancel(0, 2**32 - 2, OrderID=ack["OrderID"])
    assert (pending.type, killed.type, killed["InformationText"]) == ("6.1", "4.1", "0")
    assert made["OrderID"] == pending["OrderID"] == killed["OrderID"] == ack["OrderID"] > 2**32
    for id, reason in ((2**32 - 2, "0"), (5, "1")):
        assert pick(*ann.cancel(0, id), "RejectedMsgType", "RejectReason", "OrigClOrdID") == ("2", reason, id)


@pytest.mark.parametrize(
    ("fields", "cents", "codes"),
    [
        ({"Symbol": "QQQQ"}, 99, ("E", "D", "PC")),
        (CALL, 95, ("R", "A", "PO")),
        ({**CALL, "ExDestination": 104, "MinQty": 0}, 95, ("R", "A", "AO")),
    ],
)
def test_liquidity_and_last_market(ann, bob, fields, cents, codes):
    ann.order(1, cents=cents, **fields)
    _, taken = bob.order(1, "2", cents=cents, **fields)
    assert (taken["LiquidityIndicator"], *pick(*ann.read(), "LiquidityIndicator", "LastMkt")) == codes


@pytest.mark.parametrize(
    ("call", "validity", "codes"), [("pre-opening", "2", ["G", "O"]), ("closing-call", "7", ["Z", "Z"])]
)
def test_auction_fills(venue, ann, call, validity, codes):
    venue.control.set_phase(EQUITIES, "XYZ", call)
    ann.order(1, TimeInForce=validity)
    ann.order(2, "2")
    venue.control.set_phase(EQUITIES, "XYZ", "continuous" if validity == "2" else "closed")
    assert [fill["LiquidityIndicator"] for fill in ann.read()] == codes


@pytest.mark.parametrize(
    ("fields", "size", "answers"),
    [
        ({"TimeInForce": "3"}, 300, "a 2 4"),
        ({"TimeInForce": "4"}, 300, "a 4"),
        ({"MinQty": 200}, 300, "a 2 2"),
        ({"MinQty": 300}, 300, "a 4"),
        ({"OrdType": "1", "Price": 0, "PriceScale": ""}, 300, "a 2 2 4"),
        ({"ExecInst": "1", "TimeInForce": "3"}, 300, "a 2 2 4"),
        ({"ExecInst": "6"}, 300, "a 2 4"),
        ({"ExecInst": "6", "ISO": "Y"}, 300, "a 2"),
        ({}, 300, "a 2 2"),
    ],
)
def test_what_trades_routes_and_rests(venue, ann, bob, fields, size, answers):
    """GEN-5, OPT-3, OPT-4, PNP-1"""
    venue.control.set_away(EQUITIES, "XYZ", ask="10.00", ask_size=100)
    bob.order(1, "2")
    assert [message["MsgType"] for message in ann.order(1, size=size, **fields)] == answers.split()


def test_pnp_that_would_lock_is_refused_on_equities_and_killed_on_options(venue, ann):
    """PNP-1"""
    venue.control.set_away(EQUITIES, "XYZ", ask="10.00", ask_size=100)
    venue.control.set_away("arca-options", SERIES, ask="10.00", ask_size=100)
    assert types(ann.order(1, ExecInst="6")) == ["8.1"]
    _, killed = ann.order(2, ExecInst="6", **CALL)
    assert pick(killed, "MsgType", "InformationText") == ("4", "1")


@pytest.mark.parametrize(
    ("fields", "price", "liquidity"),
    [
        ({"ExecInst": "M"}, (10005, "3"), "M"),
        ({"ExecInst": "5", "OrdType": "7", "Price": 999}, (999, "2"), "A"),
        ({"ExecInst": "R", "OrdType": "P", "PegDifference": 0}, (99, "1"), "A"),
        ({"ExecInst": "P", "OrdType": "P", "PegDifference": -3}, (1008, "2"), "A"),
    ],
)
def test_orders_priced_from_the_quote(venue, ann, bob, fields, price, liquidity):
    venue.control.set_away(EQUITIES, "XYZ", bid="9.90", bid_size=100, ask="10.11", ask_size=100)
    assert types(ann.order(1, cents=1100, **fields)) == ["a.1"]
    bob.order(1, "2", cents=990)
    assert pick(*ann.read(), "LastPrice", "PriceScale", "LiquidityIndicator") == (*price, liquidity)


def test_a_stop_is_restated_and_then_elected(ann, bob):
    ann.order(1, size=5, cents=0, OrdType="3", StopPx=200, **CALL)
    assert types(ann.replace(2, 1, size=6, cents=0, OrdType="3", StopPx=100, **CALL)) == ["E.1", "5.1"]
    bob.order(1, "2", 10, 100, **CALL)
    assert ann.read() == []
    bob.order(2, "1", 1, 100, **CALL)
    assert pick(*ann.read(), "ClOrdID", "LastShares") == (2, 6)


def test_all_or_none(ann, bob):
    ann.order(1, size=10, ExecInst="G", **CALL)
    assert types(bob.order(1, "2", 9, TimeInForce="3", **CALL)) == ["a.1", "4.1"]
    assert types(bob.order(2, "2", 10, **CALL)) == ["a.1", "2.1"]


@pytest.mark.parametrize(("side", "seller"), [("8", "2"), ("9", "9")])
def test_a_cross_fills_both_sides(ann, side, seller):
    _, *fills = ann.order(1, side)
    assert [pick(fill, "Side", "LastShares") for fill in fills] == [("1", 100), (seller, 100)]


def test_expire_time_is_in_new_york_and_outlives_a_g1(venue, ann):
    """GEN-7. The clock starts at 11:00 there."""
    assert text(ann.order(1, ExpireTimeFlag="T", ExpireTime="1059")) == "ExpireTime is in the past"
    ann.order(1, ExpireTimeFlag="T", ExpireTime="1101")
    venue.control.advance(59)
    assert types(ann.replace(2, 1, size=200, TimeInForce="0")) == ["E.1", "5.1"]
    venue.control.advance(1)
    assert pick(*ann.read(), "MsgType", "ClOrdID", "InformationText") == ("4", 2, "1")


def test_replace_names_both_ids_and_keeps_the_order_id(ann):
    (ack,) = ann.order(1)
    answers = ann.replace(2, 1, size=200)
    assert [(m.type, *pick(m, "SeqNum", "ClOrdID", "OrderID")) for m in answers] == [
        ("E.1", 2, 1, ack["OrderID"]),
        ("5.1", 3, 2, ack["OrderID"]),
    ]
    assert pick(*ann.replace(3, 1), "RejectedMsgType", "RejectReason", "ClOrdID", "OrigClOrdID") == (
        "3",
        "1",
        3,
        1,
    )


@pytest.mark.parametrize(("size", "answers"), [(100, ["E.1", "2.1"]), (101, ["E.1", "5.1", "2.1"])])
def test_replaced_is_left_out_when_nothing_remains(ann, bob, size, answers):
    bob.order(1, "2", cents=1001)
    ann.order(1)
    messages = ann.replace(2, 1, size=size, cents=1001)
    assert types(messages) == answers
    assert [message["SeqNum"] for message in messages] == list(range(2, 2 + len(answers)))
    assert messages[-1]["ClOrdID"] == 2


def test_g1_carries_instructions_over_and_g2_restates_sizes(venue, ann, bob):
    """ALO-2, GEN-3, GEN-4"""
    bob.order(1, "2", cents=1001)
    ann.order(1, size=500, MaxFloor=100, ExtendedExecInst="A")
    assert text(ann.replace(2, 1, size=500, cents=1001)) == "ALO order would take liquidity"
    ann.replace(2, 1, size=600)
    assert [fill["LastShares"] for fill in bob.order(2, "2", 150)[1:]] == [100, 50]
    ann.replace(3, 2, size=600, MaxFloor=200)
    assert [fill["LastShares"] for fill in bob.order(3, "2", 250)[1:]] == [200, 50]


def test_a_minimum_that_was_met_is_not_tested_again(ann, bob):
    """GEN-5"""
    bob.order(1, "2")
    ann.order(1, size=300, MinQty=100)
    assert types(ann.replace(2, 1, size=300, cents=999)) == ["E.1", "5.1"]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"Side": "5"}, "A replace must repeat Side 'S'"),
        ({"ExecInst": "M"}, "A replace cannot change ExecInst"),
        ({"ExDestination": 103}, "A replace cannot change ExDestination"),
        ({"Symbol": "QQQQ"}, "Symbol cannot be changed by a replace"),
        ({"TimeInForce": "3"}, "Unsupported TimeInForce '3'"),
        ({"OrdType": "7"}, "Unsupported OrdType '7'"),
        ({"DisplayRange": 5}, "Unsupported DisplayRange 5"),
        ({"StopPx": 5}, "StopPx needs a stop that is not elected"),
        ({"ClOrdID": 1}, "ClOrdID already used today"),
        ({"Price": 429_497, "PriceScale": "0"}, "Price must not exceed 429496.7295"),
    ],
)
def test_a_refused_replace_leaves_the_order(ann, bob, fields, expected):
    """GEN-3"""
    ann.order(1, "S")
    assert text(ann.replace(2, 1, "S", **fields)) == expected
    bob.order(1)
    assert pick(*ann.read(), "ClOrdID", "LastShares") == (1, 100)


@pytest.mark.parametrize("series", [{}, CALL], ids=["G.4", "G.3"])
def test_fast_replace_keeps_the_id(ann, bob, series):
    (ack,), (routable,) = ann.order(1, ExecInst="6", **series), ann.order(2, cents=900, **series)
    fast = ann.requests.fast_replace
    assert [(m.type, m["ClOrdID"]) for m in ann.send(fast(ack, 50, **series))] == [("E.1", 1), ("5.1", 1)]
    assert types(ann.send(fast(ack, 60, 1010, SuppressAck="Y", **series))) == ["5.1"]
    assert pick(*ann.send(fast(ack, 0, **series)), "ClOrdID", "OrigClOrdID", "RejectedMsgType") == (1, 1, "3")
    assert text(ann.send(fast(routable, **series))) == "A fast replace needs a PNP order"
    assert "as its fast replace" in text(ann.send(fast(ack, **({} if series else CALL))))
    assert text(ann.order(1)) == "ClOrdID already used today"
    assert pick(bob.order(1, "2", **series)[1], "LastShares", "LastPrice") == (60, 101)


def test_fast_replace_turns_a_sell_short(ann, bob):
    (ack,) = ann.order(1, "2", ExecInst="6")
    assert (
        text(ann.send(ann.requests.fast_replace(ack, Side="1"))) == "Side can only change from sell to short"
    )
    ann.send(ann.requests.fast_replace(ack, Side="5"))
    bob.order(1)
    assert ann.read()[0]["Side"] == "5"


def test_bulk_cancel_of_a_user_and_of_a_firm(ann, bob):
    ann.order(1), ann.order(2, **CALL)
    bob.order(1), bob.order(2, **CALL), bob.order(3, CompanyGroupID="ELSE")
    pending, *kills = ann.cancel(0, 0, BulkCancel=1)
    assert (pending.type, *pick(pending, "ClOrdID", "OrderID")) == ("6.1", 0, 0)
    assert [pick(kill, "MsgType", "ClOrdID", "InformationText") for kill in kills] == [
        ("4", 1, "0"),
        ("4", 2, "0"),
    ]
    assert text(ann.cancel(0, 0, BulkCancel=2)) == "BulkCancel 2 needs the firm in Account"
    assert text(ann.cancel(0, 0, BulkCancel=2, ExDestination=103)) == "BulkCancel 2 is for equities only"
    assert text(ann.cancel(0, 0, BulkCancel=3)) == "Invalid BulkCancel 3"
    assert bob.read() == []
    assert types(ann.cancel(0, 0, BulkCancel=2, Account="FIRM")) == ["6.1"]
    assert pick(*bob.read(), "MsgType", "ClOrdID") == ("4", 1)


def test_without_pending_acks():
    ann = Venue("[sessions]\npending_acks = false", "arcadirect").user("ANN")
    assert types(ann.order(1) + ann.replace(2, 1) + ann.cancel(0, 2)) == ["a.1", "5.1", "4.1"]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("N", [(2, 300, "Self 1", "")]),
        ("O", [(1, 100, "Self 2", "")]),
        ("C", [(2, 300, "Self 1", "R"), (1, 100, "Self 2", "A")]),
        ("D", [(2, 100, "Self 1", "R"), (1, 100, "Self 2", "A")]),
    ],
)
def test_self_trade_prevention(ann, mode, expected):
    ann.order(1, NoSelfTrade="N")
    _, *kills = ann.order(2, "2", 300, NoSelfTrade=mode)
    assert {(kill.type, kill["InformationText"]) for kill in kills} == {("4.2", "2")}
    assert [pick(kill, "ClOrdID", "LastShares", "Text", "LiquidityIndicator") for kill in kills] == expected


def test_a_market_makers_older_pnp_order_is_cancelled(ann):
    maker = {**CALL, "CustomerOrFirm": "3", "SenderSubID": "MM1", "ExecInst": "6"}
    ann.order(1, **maker)
    assert [(m.type, m["ClOrdID"]) for m in ann.order(2, "2", **maker)] == [("a.1", 2), ("4.1", 1)]


def test_only_customer_or_firm_0_has_priority_on_amex(ann, bob):
    """OPT-2"""
    amex = {**CALL, "ExDestination": 104}
    ann.order(1, **amex), ann.order(2, CustomerOrFirm="0", **amex)
    bob.order(1, "2", 10, **amex)
    assert pick(*ann.read(), "ClOrdID", "LastShares") == (2, 10)


def test_verbose_reports_follow_an_option_through_its_life(venue, vic, bob):
    (ack,) = vic.order(1, size=10, cents=120, OpenClose="O", Account="A\xe9", TimeInForce="0", **CALL)
    assert pick(ack, *STATE) == ("0", "0", 1, 10, 10, 0)
    assert pick(ack, "Symbol", *CALL, "Price") == ("XYZ", *CALL.values(), 12_000)
    assert pick(ack, "OpenClose", "Account", "OrdType", "TimeInForce", "ExecTransType") == (
        "O",
        "A\xe9",
        "2",
        "0",
        "0",
    )
    bob.order(1, "2", 3, 120, **CALL)
    assert pick(*vic.read(), *STATE, "LastPrice", "AvgPx") == ("1", "1", 1, 10, 7, 3, 12_000, 12_000)
    venue.control.set_away("arca-options", SERIES, ask="1.40", ask_size=1)
    pending, replaced, routed = vic.replace(2, 1, size=8, cents=140, **CALL)
    assert pick(pending, "ExecType", "OrdStatus", "ClOrdID") == ("E", "E", 1)
    assert pick(replaced, *STATE) == ("5", "5", 2, 8, 5, 3)
    assert pick(routed, "LiquidityIndicator", "ExecBroker", "AvgPx") == ("X", "CBO", 12_500)
    assert [pick(m, *STATE) for m in vic.cancel(0, 2)] == [("6", "6", 2, 8, 4, 4), ("4", "4", 2, 8, 0, 4)]


def test_verbose_self_trade_expiry_and_bulk_cancel(venue, vic):
    """GEN-7"""
    vic.order(1, NoSelfTrade="N")
    _, prevented = vic.order(2, "2", NoSelfTrade="N")
    assert pick(prevented, "ExecType", "ExecTransType", "OrdStatus", "ExecBroker") == ("C", "C", "C", "FIRM")
    venue.control.set_phase(EQUITIES, "XYZ", "closed")
    assert pick(*vic.read(), *STATE) == ("3", "3", 1, 100, 0, 0)
    assert pick(*vic.cancel(0, 0, BulkCancel=1), "ExecType", "OrderID") == ("6", 0)


def test_correction_and_bust_reach_both_profiles(venue, ann, vic):
    """GEN-8"""
    ann.order(1)
    trade = vic.order(1, "2")[1]["ExecID"]
    ann.read()
    venue.control.correct(trade, price="10.05")
    venue.control.bust(trade)
    assert [pick(m, "MsgType", "Type", "ExecID", "Qty", "Price", "PriceScale") for m in ann.read()] == [
        ("C", kind, trade, 100, 1005, "2") for kind in "21"
    ]
    assert [pick(m, "ExecType", "ExecTransType", "ExecRefID", "LastPrice") for m in vic.read()] == [
        ("2", kind, trade, 100_500) for kind in "21"
    ]


def test_the_largest_values_are_reported_to_both_sides(ann, vic):
    most = 2**32 - 1
    edge = {"size": most, "cents": most, "PriceScale": "4", "Symbol": "EDGE", "Account": "\xff" * 10}
    vic.order(most - 1, **edge)
    assert pick(ann.order(most - 1, "2", **edge)[1], "LastShares", "LastPrice", "PriceScale") == (
        most,
        most,
        "4",
    )
    assert pick(*vic.read(), "LastShares", "LastPrice", "AvgPx", "OrdStatus") == (most, most, most, "2")


def test_a_fill_at_the_highest_away_price(venue, vic):
    venue.control.set_away(EQUITIES, "XYZ", ask="429496.7295", ask_size=100)
    assert vic.order(1, cents=0, OrdType="1")[1]["LastPrice"] == 2**32 - 1


@pytest.mark.parametrize("id", ["2.3", "L.1"])
def test_a_message_that_is_not_taken_is_refused_by_name(ann, id):
    assert text(ann.send(WIRE.encode(id))) == f"Unsupported {id} {WIRE[id].title}"
    assert types(ann.order(1)) == ["a.1"]
