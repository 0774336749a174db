"""J.1 and its P.1."""

import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from tests.protocols.arcadirect.series import CALL
from tests.venue import Venue, pick

UNKNOWN = "ExecID is no recent option fill of yours"


def allocate(user, trade, sizes=(6, 4), **fields):
    plain = {
        **CALL,
        "Symbol": "XYZ",
        "AllocID": 5,
        "ExecID": trade,
        "ClOrdID": 1,
        "OrderQty": 10,
        "Side": "1",
    }
    shares = {"NumAllocs": len(sizes), "Allocs": [{"AllocQty": size} for size in sizes]}
    (ack,) = user.send(WIRE.encode("J.1", **{**plain, **shares, "CompanyGroupID": "FIRM", **fields}))
    assert (ack.type, ack["AllocID"]) == ("P.1", 5)
    return pick(ack, "AllocStatus", "Text")


def trade(buyer, seller, id=1, **fields):
    seller.order(id, "2", 10, 100, **fields)
    fill = buyer.order(id, "1", 10, 100, **fields)[-1]
    seller.read()
    return fill["ExecID"]


def test_each_side_allocates_its_own_fill_once(venue, ann, bob):
    fill = trade(ann, bob, **CALL)
    assert allocate(venue.user("CAT"), fill) == ("1", UNKNOWN)
    assert allocate(ann, fill) == allocate(bob, fill, [1] * 10, Side="2") == ("0", "Allocated")
    assert allocate(ann, fill) == ("1", "The fill is already allocated")


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"ExecID": 2**64 - 1}, UNKNOWN),
        ({"ExDestination": 104}, UNKNOWN),
        ({"Side": "2"}, "Side is not the fill's"),
        ({"PutOrCall": 0}, "The series is not the fill's"),
        ({"ClOrdID": 2}, "ClOrdID is not the fill's"),
        ({"CompanyGroupID": "OTHER"}, "CompanyGroupID is not the fill's"),
        ({"OrderQty": 9, "sizes": [9]}, "OrderQty is not the fill's size"),
        ({"sizes": [6, 5]}, "AllocQty must add up to OrderQty"),
        ({"sizes": []}, "AllocQty must add up to OrderQty"),
        ({"sizes": [10, 0]}, "AllocQty must be above zero"),
        ({"NumAllocs": 11}, "Invalid NumAllocs 11: at most 10"),
        ({"Allocs": [{"AllocQty": 6, "OpenClose": "X"}, {"AllocQty": 4}]}, "Invalid OpenClose 'X'"),
    ],
)
def test_a_refused_allocation_changes_nothing(ann, bob, fields, text):
    fill = trade(ann, bob, **CALL)
    assert allocate(ann, fill, **fields) == ("1", text)
    assert allocate(ann, fill)[0] == "0"


def test_only_a_standing_option_fill(venue, ann, bob):
    fill = trade(ann, bob, **CALL)
    venue.control.bust(fill)
    ann.read()
    assert allocate(ann, fill) == ("1", "The fill has been busted")
    assert allocate(ann, trade(ann, bob, 2), ClOrdID=2) == ("1", UNKNOWN)


def test_records_leave_with_the_trade_history():
    venue = Venue("[limits]\nhistory = 2", "arcadirect")
    ann, bob = venue.user("ANN"), venue.user("BOB")
    for id in range(1, 6):
        assert allocate(ann, trade(ann, bob, id, **CALL), ClOrdID=id)[0] == "0"
    assert allocate(ann, 1) == ("1", UNKNOWN)
    assert len(venue.exchange.engine.markets["arca-options"].allocations) == 2
