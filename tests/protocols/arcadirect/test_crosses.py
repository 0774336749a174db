"""B.1 and B.2, and their 2.4 reports."""

import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from tests.exchange.desk import Desk
from tests.protocols.arcadirect.series import CALL, SERIES
from tests.venue import pick, types

HIGHER = {**CALL, "StrikePrice": 550_000}
REPORT = ("ClOrdID", "CrossID", "ExecType", "Side", "LegRefID", "LastShares", "LastPrice")
COMMON = {"CompanyGroupID": "FIRM", "SpecialOrderType": "C", "PriceScale": "2", "CrossID": 7, "OrderQty": 10}


def single(cents=110, ids=(1, 2), seller=(), **fields):
    sides = [
        {"ClOrdID": id, "Side": side, "Price": cents, "OrdType": "2"}
        for id, side in zip(ids, "12", strict=True)
    ]
    sides[1].update(seller)
    return WIRE.encode(
        "B.1", **{**COMMON, **CALL, "Symbol": "XYZ", "TimeInForce": "3", "Sides": sides, **fields}
    )


def spread(cents=50, seller=(), ratio=1, **fields):
    """ClOrdID 1 buys the 50 call and sells the 55, for a debit. ClOrdID 2 lists its legs the other way."""

    def leg(id, series, side, ratio=1):
        return {
            **series,
            "LegRefID": id,
            "Symbol": "XYZ",
            "SecurityType": "OPT",
            "Side": side,
            "LegRatioQty": ratio,
        }

    sides = [
        {"ClOrdID": 1, "Price": -cents, "Legs": [leg(11, CALL, "1"), leg(12, HIGHER, "2", ratio)]},
        {"ClOrdID": 2, "Price": cents, "Legs": [leg(22, HIGHER, "1", ratio), leg(21, CALL, "2")]},
    ]
    sides = [{"OrdType": "2", "NumLegs": 2, **side} for side in sides]
    sides[1].update(seller)
    return WIRE.encode("B.2", **{**COMMON, "Sides": sides, **fields})


def refusal(reports):
    assert [(each.type, each["ExecType"]) for each in reports] == [("2.4", "8")] * 2
    assert reports[0]["Text"] == reports[1]["Text"]
    return reports[0]["Text"]


@pytest.fixture(autouse=True)
def quotes(bob):
    """1.00 to 1.20, and 0.50 to 0.60: the spread is 0.40 to 0.70."""
    for id, (series, side, cents) in enumerate(
        [(CALL, "1", 100), (CALL, "2", 120), (HIGHER, "1", 50), (HIGHER, "2", 60)], 1
    ):
        assert types(bob.order(id, side, 5, cents, CustomerOrFirm="1", **series)) == ["a.1"]


@pytest.mark.parametrize("cents", [100, 110, 120])
@pytest.mark.parametrize("verbose", [False, True])
def test_a_cross_trades_at_or_inside_the_market(venue, bob, cents, verbose):
    reports = venue.user("CAT", verbose=verbose).send(single(cents))
    assert types(reports) == ["2.4"] * 4
    assert [pick(each, *REPORT) for each in reports] == [
        (1, 7, "0", "1", 0, 0, 0),
        (2, 7, "0", "2", 0, 0, 0),
        (1, 7, "2", "1", 0, 10, cents * 100),
        (2, 7, "2", "2", 0, 10, cents * 100),
    ]
    assert [each["SeqNum"] for each in reports] == [1, 2, 3, 4]
    assert reports[0]["OrderID"] == reports[2]["OrderID"] != reports[3]["OrderID"]
    assert bob.read() == []


@pytest.mark.parametrize(
    ("frame", "text"),
    [
        (single(95), "Cross Price is outside the best quote"),
        (single(125), "Cross Price is outside the best quote"),
        (single(111), "Price is off the tick grid"),
        (single(OrderQty=0), "OrderQty must be above zero"),
        (single(seller={"Price": 115}), "Both sides of a cross need one Price"),
        (single(seller={"Side": "1"}), "One side must buy what the other sells"),
        (single(seller={"Side": "8"}), "Invalid Side '8'"),
        (single(seller={"OrdType": "1"}), "A cross must be a plain limit order"),
        (single(seller={"CustomerOrFirm": "R"}), "Unsupported CustomerOrFirm 'R'"),
        (single(ids=(1, 1)), "ClOrdID already used today"),
        (single(ids=(1, 0)), "Invalid ClOrdID 0"),
        (single(SpecialOrderType="F"), "Unsupported cross: facilitation"),
        (single(SpecialOrderType="P"), "Unsupported cross: price improvement"),
        (single(SpecialOrderType="S"), "Unsupported cross: solicitation"),
        (spread(SpecialOrderType="Q"), "Unsupported cross: qualified contingent"),
        (single(ExecInst="6"), "Unsupported ExecInst '6'"),
        (single(TimeInForce="7"), "Unsupported TimeInForce '7'"),
        (single(ExDestination=102), "ExDestination must be 103 or 104"),
        (spread(39), "No leg prices within quotes make Price"),
        (spread(71), "No leg prices within quotes make Price"),
        (spread(seller={"Price": -50}), "Both sides of a cross need one Price"),
        (spread(seller={"NumLegs": 1}), "A complex order needs at least two legs"),
        (spread(seller={"NumLegs": 6}), "A complex order has at most five legs"),
        (spread(0, ratio=2, OrderQty=2**31), "Leg 2: OrderQty x LegRatioQty overflows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_cross_changes_nothing(venue, ann, frame, text):
    assert refusal(ann.send(frame)) == text
    assert venue.exchange.engine.ledger.trade_count == 0
    assert [each["ExecType"] for each in ann.send(single())] == ["0", "0", "2", "2"]


def test_all_three_ids_must_be_fresh(ann):
    ann.send(single())
    assert refusal(ann.send(single(ids=(3, 4), ExDestination=104))) == "CrossID already used today"
    assert refusal(ann.send(single(ids=(3, 2), CrossID=8))) == "ClOrdID already used today"
    assert ann.order(2)[0]["Text"] == "ClOrdID already used today"


def test_the_away_quote_and_the_phase_bind(venue, ann):
    venue.control.set_away("arca-options", SERIES, ask="1.05", ask_size=1)
    assert refusal(ann.send(single(110))) == "Cross Price is outside the best quote"
    venue.control.set_phase("arca-options", SERIES, "halted")
    for frame in (single(105), spread()):
        assert refusal(ann.send(frame)) == "A cross needs continuous trading"


def test_no_cross_goes_ahead_of_a_customer(ann, bob):
    bob.order(9, "2", 1, 120, CustomerOrFirm="0", **CALL)
    for frame in (single(120), spread(70)):
        assert refusal(ann.send(frame)) == "A customer order rests at that Price"
    assert ann.send(spread(69))[-1]["ExecType"] == "2"


def test_the_complex_book_binds(venue, ann):
    Desk(venue.exchange).complex(
        "arca-options", f"B1-{SERIES}_S1-XYZ300118C00055000", 1, "0.55", customer=True
    )
    assert refusal(ann.send(spread(54))) == "Cross Price is outside the best quote"
    assert refusal(ann.send(spread(55))) == "A customer order rests at that Price"
    assert ann.send(spread(56))[-1]["ExecType"] == "2"


def test_a_complex_cross_reports_each_leg(ann, bob):
    reports = ann.send(spread(40))
    assert [pick(each, "ExecType", "LegRefID") for each in reports[:4]] == [
        ("0", id) for id in (11, 12, 22, 21)
    ]
    assert [pick(each, *REPORT) for each in reports[4:]] == [
        (1, 7, "2", "1", 11, 10, 10_000),
        (2, 7, "2", "2", 21, 10, 10_000),
        (1, 7, "2", "2", 12, 10, 6_000),
        (2, 7, "2", "1", 22, 10, 6_000),
    ]
    assert bob.read() == []


@pytest.mark.parametrize(("frame", "legs"), [(single(), (0, 0)), (spread(), (12, 22))], ids=["B.1", "B.2"])
def test_a_correction_and_a_bust_reach_both_sides(venue, ann, frame, legs):
    """GEN-8"""
    trade = ann.send(frame)[-1]["ExecID"]
    venue.control.correct(trade, size=4)
    venue.control.bust(trade)
    names = ("ExecTransType", "ExecRefID", "CrossID", "LegRefID", "LastShares")
    assert [pick(each, *names) for each in ann.read()] == [
        (kind, trade, 7, leg, 4) for kind in "21" for leg in legs
    ]
