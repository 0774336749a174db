import pytest

from tests.venue import Venue, pick, types

SERIES = {"Symbol": "XYZ", "StrikeDate": "20300118", "PutOrCall": 1}
STOCK = {"LegRefID": 9, "Symbol": "XYZ", "SecurityType": "CS", "Side": "5", "LegRatioQty": 100}


def leg(strike, side, ratio=1, **fields):
    own = {"LegRefID": strike, "StrikePrice": strike * 10_000, "Side": side, "LegRatioQty": ratio}
    return {**SERIES, "SecurityType": "OPT", **own, **fields}


SPREAD = [leg(55, "2", 2), leg(50, "1")]


def send(peer, id=1, price=-140, legs=SPREAD, **fields):
    plain = {"ClOrdID": id, "OrderQty": 5, "Price": price, "PriceScale": "2", "OrdType": "2"}
    plain |= {"CompanyGroupID": "FIRM", "NumLegs": len(legs), "Legs": legs}
    return peer.send(peer.dialect.wire.encode("D.4", **plain | fields))


def quote(peer, size=3):
    """A derived offer of 3.40 - 2 x 1.00 = 1.40."""
    peer.order(101, "2", size, 340, StrikePrice=500_000, **SERIES)
    peer.order(102, "1", 2 * size, 100, StrikePrice=550_000, **SERIES)


def events(messages):
    assert set(types(messages)) == {"2.3"}
    return [pick(each, "LegRefID", "ExecType") for each in messages]


@pytest.mark.parametrize("verbose", [False, True])
def test_each_leg_is_acknowledged_filled_busted_and_cancelled(venue, bob, verbose):
    """CPX-3, GEN-8"""
    ann = venue.user("ANN", verbose=verbose)
    quote(bob)
    answers = send(ann)
    assert events(answers) == [(55, "0"), (50, "0"), (50, "1"), (55, "1")]
    assert [pick(each, "Side", "LastShares", "LastPrice", "LiquidityIndicator") for each in answers[2:]] == [
        ("1", 3, 34000, "R"),
        ("2", 6, 10000, "R"),
    ]
    assert len({each["OrderID"] for each in answers}) == 1
    assert types(bob.read()) == ["2.1", "2.1"]
    venue.control.bust(answers[3]["ExecID"])
    (bust,) = ann.read()
    assert pick(bust, "LegRefID", "ExecTransType", "ExecRefID") == (55, "1", answers[3]["ExecID"])
    assert events(ann.cancel(0, 1)) == [(55, "4"), (50, "4")]
    assert pick(ann.cancel(0, 1)[0], "RejectedMsgType", "RejectReason") == ("2", "0")


def test_bulk_cancel_ioc_and_the_close_end_each_leg(venue, ann):
    send(ann)
    ack, *kills = ann.cancel(0, 0, BulkCancel=1)
    assert (ack.type, events(kills)) == ("6.1", [(55, "4"), (50, "4")])
    assert events(send(ann, 2, TimeInForce="3")[2:]) == [(55, "4"), (50, "4")]
    send(ann, 3)
    venue.control.set_phase("arca-options", None, "closed")
    assert events(ann.read()) == [(55, "3"), (50, "3")]


def test_no_variant_of_g_replaces_it(ann):
    """CPX-5"""
    ack = send(ann, ExecInst="6")[0]
    fast = (ann.requests.fast_replace(ack, **more) for more in ({}, {"StrikePrice": 500_000}))
    answers = ann.replace(2, 1) + ann.replace(3, 1, MaxFloor=0) + ann.send(*fast)
    assert [(each.type, each["Text"]) for each in answers] == [
        ("8.1", "A complex order cannot be replaced")
    ] * 4


def test_leg_fills_keep_their_place_behind_a_replace_that_causes_them(ann):
    """CPX-5"""
    quote(ann, size=5)
    send(ann, price=-130)
    answers = ann.replace(2, 101, "2", 5, 330, StrikePrice=500_000, **SERIES)
    assert types(answers)[0] == "E.1"
    assert events([each for each in answers if each.type == "2.3"]) == [(50, "2"), (55, "2")]
    assert [each["SeqNum"] for each in answers] == list(range(5, 5 + len(answers)))


@pytest.mark.parametrize("fields", [{"ExecInst": "M"}, {"ExtendedExecInst": "M"}, {"ExtendedPNP": "P"}])
def test_pnp_plus_has_three_encodings(venue, ann, bob, fields):
    """PLS-2"""
    quote(bob)
    answers = send(ann, price=-150, **fields)
    assert events(answers) == [(55, "0"), (50, "0")]
    assert venue.control.order(answers[0]["OrderID"]).working_price == "1.35"


def test_pnp_plus_may_wait(venue, ann, bob):
    """PLS-1, WAI-1"""
    send(bob, price=140, legs=[leg(55, "1", 2), leg(50, "2")])
    assert events(send(ann, ExecInst="M", ExtendedExecInst="W")) == [(55, "0"), (50, "0")]
    venue.control.advance(1)
    assert events(ann.read()) == [(50, "2"), (55, "2")]


@pytest.mark.parametrize(("setting", "debit"), [("false", -140), ("true", 140)])
def test_a_setting_flips_the_sign_of_a_debit(setting, debit):
    venue = Venue(f"[users.ANN]\ndebit_is_positive = {setting}", "arcadirect")
    ann = venue.user("ANN")
    quote(venue.user("BOB"))
    assert (len(send(ann, 1, -debit)), len(send(ann, 2, debit))) == (2, 4)


def test_a_market_order_legs_in_and_a_stock_leg_may_be_short(ann, bob):
    """CPX-1, CPX-3"""
    quote(bob)
    assert [kind for _, kind in events(send(ann, price=0, OrdType="1"))] == list("001144")
    assert [each["Side"] for each in send(ann, 2, 8000, [leg(50, "1"), STOCK])] == ["1", "5"]


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"legs": SPREAD[:1]}, "A complex order needs at least two legs"),
        ({"NumLegs": 6}, "A complex order has at most five legs"),
        ({"legs": [*SPREAD, STOCK], "NumLegs": 2}, "NumLegs is 2, but more legs are filled"),
        ({"NumLegs": 3}, "Leg 3: Invalid SecurityType (unfilled)"),
        ({"legs": [STOCK, leg(50, "5")]}, "Leg 2: Invalid Side '5'"),
        ({"legs": [STOCK, leg(0, "1")]}, "Leg 2: Invalid StrikePrice 0"),
        ({"legs": [STOCK, leg(50, "1", UnderQty=10)]}, "Leg 2: Unsupported UnderQty 10"),
        ({"legs": [STOCK, leg(50, "1", SecurityType="CS")]}, "Leg 2: a stock takes no StrikePrice"),
        ({"legs": [leg(50, "1"), leg(50, "2")]}, "A leg is repeated"),
        ({"legs": [leg(50, "1"), leg(55, "2", Symbol="ABC")]}, "The legs must share one underlying"),
        ({"legs": [leg(50, "1"), leg(55, "2", 4)]}, "Leg ratios must be within 1:3 to 3:1"),
        ({"OrderQty": 2**31}, "Leg 1: OrderQty x LegRatioQty overflows"),
        ({"price": -(2**63)}, "Price must be within 429496.7295 of zero"),
        ({"PriceScale": ""}, "Invalid PriceScale (unfilled)"),
        ({"PriceScale": "3", "price": -1405}, "Price is off the tick grid"),
        ({"TimeInForce": "5"}, "Unsupported TimeInForce '5' (GTX)"),
        ({"TimeInForce": "4"}, "A complex order must be day or IOC"),
        ({"ExtendedExecInst": "C"}, "Unsupported ExtendedExecInst 'C' (COA)"),
        ({"ExtendedPNP": "B"}, "Unsupported ExtendedPNP 'B'"),
        ({"OrdType": "3"}, "Unsupported OrdType '3'"),
        ({"OrdType": "1"}, "Price not allowed on a market order"),
        ({"ExecInst": "M", "OrdType": "1", "price": 0}, "PNP Plus must be a limit order"),
        ({"ExecInst": "M", "TimeInForce": "4"}, "PNP Plus must be day or IOC"),
        ({"ExDestination": 102}, "ExDestination must be 103 or 104"),
    ],
)
def test_a_refusal_is_one_report_and_no_leg_trades(ann, bob, fields, text):
    """CPX-1, PLS-1"""
    quote(bob)
    (reject,) = send(ann, **fields)
    assert (reject.type, *pick(reject, "ClOrdID", "ExecType", "Text")) == ("2.3", 1, "8", text)
    assert bob.read() == []
