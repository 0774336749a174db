import pytest

from tests.venue import UtpUsRequests, Venue, pick, types

ID = UtpUsRequests.id
ECHO = ("DeliverToCompID", "TargetSubID", "Account")
SCHEDULE = """[schedules.nyse]
zone = "America/New_York"
pre-opening = "07:30"
continuous = "09:30"
closing-call = "15:59:59"
closed = "16:00"
"""


def away(venue, bid, ask):
    venue.control.set_away("nyse", "XYZ", bid=bid, ask=ask)


def test_ack_and_fills(ann, bob):
    (ack,) = ann.order(1, size=300, SenderSubID="DESK", Account="A\xe9")
    assert pick(ack, "MEOrderID", "TransactTime", "ClOrdID") == (1, 11 * 3_600_000, ID(1))
    _, taken = bob.order("AB 0001/02292012", "5", 200)
    (given,) = ann.read()
    assert pick(ack, *ECHO) == pick(given, *ECHO) == ("FIRM", "DESK", "A\xe9")
    names = ("Side", "LastPrice", "PriceScale", "LeavesQty", "BillingIndicator", "BillingRate", "DBExecID")
    assert pick(taken, *names) == ("5", 100_000, "4", 0, "1", "1", "0000000001")
    assert pick(given, *names) == ("1", 100_000, "4", 100, "2", "2/2", "0000000001")
    assert pick(given, "LastMarket", "ContraBroker", "ContraTrader") == ("N", "ANON", "0000")
    assert taken["ExecID"] != given["ExecID"]


def test_verbose_fill_of_a_replaced_order_at_the_highest_price(venue, bob):
    ann, top = venue.user("ANN", verbose=True), {"cents": 2**32 - 1, "PriceScale": "0"}
    ann.order(1)
    ann.replace(2, 1, size=200, **top)
    bob.order(1, "2", 50, **top)
    (fill,) = ann.read()
    assert pick(fill, "ClOrdID", "OrigClOrdID", "OrderQty", "CumQty", "ExecType") == (
        ID(2),
        ID(1),
        200,
        0,
        "1",
    )
    assert pick(fill, "LastPrice", "LastPriceScale", "ClearingFirm", "AutoEx") == (
        2**32 - 1,
        "0",
        "FIRM",
        "Y",
    )


def test_cancel_echoes_the_request_and_carries_the_orders_id(ann):
    ann.order(1, Account="ORDER")
    (out,) = ann.cancel(2, 1, Account="REQUEST", MEOrderID=77)
    assert pick(out, "OrigClOrdID", "Account", "MEOrderID", "InformationCode") == (ID(1), "REQUEST", 77, 0)
    assert pick(ann.cancel(3, 1)[0], "RejectReason", "RejectMsgType", "OrigClOrdID") == (0, "2", ID(1))


def test_a_reduce_keeps_its_place_and_a_replace_does_not(ann, bob):
    ann.order(1, size=300)
    ann.order(2)
    (reduced,) = ann.cancel(3, 1, CancelQty=100, LeavesQty=1)
    assert pick(reduced, "ClOrdID", "LeavesQty", "InformationCode") == (ID(3), 200, 1)
    bob.order(1, "2", 10)
    assert ann.read()[0]["ClOrdID"] == ID(1)
    (replaced,) = ann.replace(4, 3, size=150, Symbol="")
    assert pick(replaced, "ClOrdID", "LeavesQty", "InformationCode", "MEOrderID") == (ID(4), 140, 0, 1)
    bob.order(2, "2", 10)
    assert ann.read()[0]["ClOrdID"] == ID(2)
    assert [ann.cancel(5, old)[0]["RejectReason"] for old in (1, 3, 99)] == [1, 1, 1]
    assert ann.replace(5, 4, size=10)[0]["RejectReason"] == 0
    assert types(ann.cancel(5, 4, CancelQty=140, LeavesQty=5)) == ["4.1"]


@pytest.mark.parametrize(("size", "answers"), [(100, ["2.1"]), (101, ["5.1", "2.1"])])
def test_a_replacement_that_fills_at_once_has_no_5_1(ann, bob, size, answers):
    bob.order(1)
    ann.order(1, "2", cents=1001)
    assert ann.replace(2, 1, "1")[0]["RejectReason"] == 1
    messages = ann.replace(2, 1, "6", size)
    assert (types(messages), pick(messages[-1], "ClOrdID", "Side")) == (answers, (ID(2), "6"))


def test_pending_acks_on_request():
    ann = Venue("[sessions]\npending_acks = true", "utp-us").user("ANN")
    ann.order(1)
    assert types(ann.replace(2, 1) + ann.cancel(3, 2)) == ["E.1", "5.1", "6.1", "4.1"]


def test_an_id_is_taken_only_by_an_open_order_of_the_same_mnemonic(ann):
    ann.order(1)
    assert ann.order(1)[0]["RejectReason"] == 1
    assert ann.order(1, OnBehalfOfCompID="OTHER")[0]["ClOrdID"] == ID(1)
    assert pick(ann.cancel(2, 1, OnBehalfOfCompID="OTHER")[0], "MEOrderID", "OrigClOrdID") == (2, ID(1))
    assert ann.cancel(2, 1)[0]["MEOrderID"] == 1
    assert types(ann.order(1)) == ["a.1"]


@pytest.mark.parametrize(
    ("fields", "answers", "rate"),
    [
        ({"TimeInForce": "3"}, ["2.1"], "P"),
        ({"TimeInForce": "3", "OrderType": "1"}, ["2.1"], "P"),
        ({"RoutingInstruction": "I"}, ["2.1"], "1"),
        ({"RoutingInstruction": "S"}, ["4.1"], None),
        ({"RoutingInstruction": "D"}, ["4.1"], None),
        ({"TimeInForce": "2"}, ["4.1"], None),
        ({"RoutingInstruction": "I", "size": 200, "MinimumTradeSize": 101}, ["4.1"], None),
    ],
)
def test_orders_that_meet_a_better_away_offer(venue, ann, bob, fields, answers, rate):
    bob.order(1, "2")
    away(venue, "9.00", "9.99")
    _, *rest = ann.order(1, **fields)
    assert types(rest) == answers
    assert rest[0]["BillingRate"] == rate if rate else rest[0]["InformationCode"] == 1


@pytest.mark.parametrize(("floor", "rates"), [(100, ["2/2", "2/0"]), (0, ["2/0"])])
def test_hidden_shares_have_tier_0(ann, bob, floor, rates):
    ann.order(1, size=500, DOTReserve="Y", MaxFloorQty=floor)
    for id in (1, 2):
        bob.order(id, "2", 200)
        assert [fill["BillingRate"] for fill in ann.read()] == rates


def test_midpoint(venue, ann, bob):
    away(venue, "9.99", "10.00")
    ann.order(1, ExecInst="M")
    assert pick(bob.order(1, "2", cents=999)[1], "LastPrice", "BillingRate") == (99_950, "11")
    assert ann.read()[0]["BillingRate"] == "12"


def test_a_stop_becomes_a_market_order(ann, bob):
    ann.order(1, OrderType="3")
    bob.send(bob.requests.order(1, "2", 10), bob.requests.order(2, "2", cents=1005))
    assert ann.read() == []
    bob.order(3, size=10)
    assert pick(ann.read()[0], "LastShares", "LastPrice") == (100, 100_500)


@pytest.mark.parametrize(("type", "loser"), [("N", 2), ("O", 1)])
def test_self_trade_prevention(ann, type, loser):
    ann.order(1, ClientID="C", SelfTradeType="N")
    _, out = ann.order(2, "2", ClientID="C", SelfTradeType=type)
    assert pick(out, "OrigClOrdID", "InformationCode") == (ID(loser), 4)


def test_correction_and_bust(venue, ann, bob):
    """GEN-8"""
    bob.order(1, "2")
    _, fill = ann.order(1)
    venue.control.correct(1, price="9.50")
    venue.control.bust(1)
    changes = ann.read()
    names = ("CorrectionType", "Price", "ReportQty", "ExecRefID")
    assert [pick(each, *names) for each in changes] == [(type, 95_000, 100, fill["ExecID"]) for type in "21"]
    assert len({each["ExecID"] for each in (fill, *changes, *bob.read())}) == 6


def test_the_close():
    venue = Venue(SCHEDULE + "[sessions]\nheartbeat_seconds = 0", "utp-us")
    ann = venue.user("ANN")
    ann.order(1, size=300, OrderType="B")
    ann.order(2, cents=900)
    ann.order(3, cents=900, TimeInForce="1")
    venue.control.advance(4 * 3600 + 45 * 60)
    assert ann.order(4, OrderType="5")[0]["RejectReason"] == 4004
    assert types(ann.order(4, "2", OrderType="B")) == ["a.1"]
    venue.control.advance(13 * 60)
    late = ann.order(5, "2", OrderType="5") + ann.cancel(5, 1) + ann.replace(5, 1)
    assert [each["RejectReason"] for each in late] == [4004, 0, 0]
    venue.control.advance(120)
    buy, sell, *outs = ann.read()
    assert buy["BillingRate"] == sell["BillingIndicator"] == "6"
    assert [pick(out, "OrigClOrdID", "InformationCode") for out in outs] == [(ID(1), 1), (ID(2), 3)]
    assert ann.order(6, PriceScale="4", cents=100_001)[0]["RejectReason"] == 4004


def test_a_fault_rejects_new_orders():
    ann = Venue("[users.ANN]\nfaults = { reject_orders = 1, reject_code = 3003 }", "utp-us").user("ANN")
    assert pick(ann.order(1)[0], "RejectReason", "RejectMsgType", "ClOrdID") == (3003, "1", ID(1))
    assert types(ann.order(1)) == ["a.1"]
