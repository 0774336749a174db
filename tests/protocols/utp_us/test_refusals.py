import random

import pytest

from tests.venue import pick

RESERVE = {"DOTReserve": "Y", "MaxFloorQty": 100}


@pytest.mark.parametrize(
    ("code", "named", "fields"),
    [
        (3001, "OrderQty", {"size": 0, "side": "9"}),
        (3001, "Price", {"cents": 0}),
        (3001, "Symbol", {"Symbol": ""}),
        (3001, "ClientID", {"SelfTradeType": "N"}),
        (3001, "OffsetPrice", {"RoutingInstruction": "R", "OffsetPrice": 0}),
        (3000, "Side", {"side": "9", "id": "bad"}),
        (3000, "PriceScale", {"PriceScale": "5"}),
        (3000, "Routing", {"RoutingInstruction": "R"}),
        (4014, "Capacity", {"OrderCapacity": "Z"}),
        (4031, "DOTReserve", {"DOTReserve": "Z"}),
        (4006, "ClOrdID", {"id": "ABC 0000/03172010", "size": 2**32 - 1}),
        (4006, "ClOrdID", {"id": "ABC 0001/02292010"}),
        (4006, "ClOrdID", {"id": "AB 0001/03172010 "}),
        (4007, "branch", {"id": "abc 0001/03172010"}),
        (4008, "branch", {"id": "QQQ 0001/03172010"}),
        (4002, "OnBehalfOf", {"OnBehalfOfCompID": "\x01"}),
        (4001, "Symbol", {"Symbol": "\xe9"}),
        (4009, "OrderQty", {"size": 25_000_001, "PriceScale": "3", "cents": 1001}),
        (4012, "tick", {"PriceScale": "3", "cents": 1001, "side": "3"}),
        (4019, "LOC", {"OrderType": "B", "TimeInForce": "1"}),
        (4020, "LOC", {"OrderType": "B", "ExecInst": "E"}),
        (4021, "MOC", {"OrderType": "5", "TimeInForce": "3"}),
        (3000, "round lot", {"OrderType": "5", "size": 99}),
        (4023, "SOC", {"RoutingInstruction": "S", "OrderType": "3"}),
        (4024, "SOC", {"RoutingInstruction": "S", "TimeInForce": "1"}),
        (4025, "ISO", {"RoutingInstruction": "I", "OrderType": "1"}),
        (4026, "ISO", {"RoutingInstruction": "I", "TimeInForce": "2"}),
        (4027, "DNS", {"RoutingInstruction": "D", "OrderType": "1"}),
        (4028, "DNS", {"RoutingInstruction": "D", "TimeInForce": "3"}),
        (4029, "Reserve", RESERVE | {"OrderType": "1"}),
        (4030, "Reserve", RESERVE | {"TimeInForce": "1"}),
        (4011, "Reserve", RESERVE | {"RoutingInstruction": "S"}),
        (4010, "MaxFloorQty", RESERVE | {"MaxFloorQty": 50}),
        (4037, "MinimumTradeSize", {"MinimumTradeSize": 100}),
        (3000, "MPL", {"ExecInst": "M", "cents": 100}),
        (4035, "buy minus", {"side": "3"}),
        (4035, "closing offset", {"RoutingInstruction": "C"}),
        (4035, "RPI", {"RoutingInstruction": "R", "OffsetPrice": 1}),
        (4035, "ALO", {"RoutingInstruction": "A", "ExecInst": "M"}),
        (4035, "MinimumTriggerVol", {"MinimumTriggerVol": 1, "ExecInst": "M"}),
    ],
)
def test_the_first_failure_wins(ann, code, named, fields):
    (reject,) = ann.order(**{"id": 1} | fields)
    assert pick(reject, "RejectReason", "RejectMsgType", "OrigClOrdID", "MEOrderID") == (code, "1", "", 0)
    assert reject["Text"].startswith("REJ - ")
    assert named in reject["Text"]


def test_refused_changes_leave_the_order_alone(ann):
    ann.order(1)
    answers = [
        ann.cancel(2, 1, CancelQty=5),
        ann.cancel(2, 1, Side="2"),
        ann.cancel(2, 1, Symbol="ABC"),
        ann.cancel(1, 1),
        ann.cancel(2, "1"),
        ann.replace(2, 1, ExecInst="E"),
    ]
    assert [reject["RejectReason"] for (reject,) in answers] == [3002, 1, 1, 1, 4006, 3000]
    assert ann.cancel(2, 1)[0].type == "4.1"


def test_any_mix_of_values_is_answered(venue):
    ann, choose = venue.user("ANN", verbose=True), random.Random(1).choice
    venue.control.set_away("nyse", "XYZ", "9.98", 900, "10.02", 900)
    odd = {
        "OrderType": "135B",
        "TimeInForce": "123",
        "RoutingInstruction": "7DSI",
        "ExecInst": "EM",
        "DOTReserve": "Y",
        "MaxFloorQty": [100, 2**32 - 1],
        "MinimumTradeSize": [100],
        "PriceScale": "04",
        "SelfTradeType": "NO",
        "OnBehalfOfCompID": ["B", "B ", "\xff"],
    }
    for _ in range(600):
        fields = {name: choose(values) for name, values in odd.items() if not choose(range(6))}
        id, old = choose(range(1, 60)), choose(range(1, 60))
        order = choose("125"), choose([1, 100, 300, 25_000_000]), choose([999, 1000, 1001, 2**32 - 1])
        assert ann.order(id, *order, ClientID="C", **fields)
        assert ann.replace(id + 60, old, *order, ClientID="C", **fields)
        assert ann.cancel(200, old, Side=order[0], CancelQty=order[1], LeavesQty=1)
