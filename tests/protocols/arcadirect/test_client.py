"""The translator alone, against the wire reference."""

from decimal import Decimal

import pytest

from nyxsim.clients.details import restated, stated
from nyxsim.engine.orders import Side
from nyxsim.protocols.arcadirect.client import ArcaTranslator
from nyxsim.protocols.arcadirect.layouts import WIRE
from nyxsim.protocols.trading import Amendment, BadRequest, Event, Fill, Request, Verb

CALL = "XYZ300118C00050000"
TRANSLATOR = ArcaTranslator(WIRE)


def entered(symbol, price="1.10", side=Side.SELL, **instructions):
    request = Request(Verb.ENTER, 7, stated(symbol, side, 100, price, instructions))
    return WIRE.decode(TRANSLATOR.write(request, 1, "ALICE"))


def replaced(symbol, instructions, **changes):
    old = stated(symbol, Side.SELL, 100, "1.10", instructions)
    new = restated(old, 200, None, changes)
    request = Request(Verb.REPLACE, 7 if TRANSLATOR.keeps_id(old, new) else 8, new, 7, 2**40, old)
    return WIRE.decode(TRANSLATOR.write(request, 1, "ALICE"))


def read(type, **fields):
    return TRANSLATOR.read(WIRE.decode(WIRE.encode(type, ClOrdID=7, **fields)))


@pytest.mark.parametrize(
    ("symbol", "instructions", "type", "fields"),
    [
        (
            "XYZ",
            {},
            "D.1",
            {"Price": 110, "PriceScale": "2", "CompanyGroupID": "ALICE", "ExDestination": 102},
        ),
        (
            "XYZ",
            {"price": "0.1234", "firm": "F"},
            "D.1",
            {"Price": 1234, "PriceScale": "4", "CompanyGroupID": "F"},
        ),
        ("XYZ", {"short": True, "pnp": True}, "D.1", {"Side": "5", "ExecInst": "6"}),
        ("XYZ", {"short": True, "cross": True}, "D.1", {"Side": "9"}),
        ("XYZ", {"blind": True}, "D.1", {"ExtendedPNP": "B", "ExecInst": ""}),
        ("XYZ", {"alo": True}, "D.1", {"ExtendedExecInst": "A"}),
        ("XYZ", {"now": True}, "D.1", {"ExecInst": "1", "TimeInForce": "3"}),
        ("XYZ", {"sweep": True, "pnp": True}, "D.1", {"ISO": "Y", "ExecInst": "6", "TimeInForce": "0"}),
        ("XYZ", {"hidden": True}, "D.1", {"OrdType": "7", "ExecInst": "5"}),
        ("XYZ", {"price_type": "midpoint"}, "D.1", {"OrdType": "2", "ExecInst": "M"}),
        (
            "XYZ",
            {"validity": "on-open", "self_trade": "decrement"},
            "D.1",
            {"TimeInForce": "2", "NoSelfTrade": "D"},
        ),
        ("XYZ", {"price_type": "peg"}, "D.3", {"OrdType": "P", "ExecInst": "R"}),
        (
            "XYZ",
            {"price_type": "market-peg", "peg_offset": "-0.02"},
            "D.3",
            {"ExecInst": "P", "PegDifference": -2},
        ),
        ("XYZ", {"max_floor": 100, "min_size": 200}, "D.3", {"MaxFloor": 100, "MinQty": 200}),
        (CALL, {}, "D.2", {"Symbol": "XYZ", "StrikeDate": "20300118", "StrikePrice": 500000, "PutOrCall": 1}),
        (CALL, {"light": True}, "D.2", {"ExtendedPNP": "L", "ExDestination": 103, "CustomerOrFirm": "1"}),
        (
            CALL,
            {"wait": True, "market": "amex-options"},
            "D.2",
            {"ExtendedExecInst": "W", "ExDestination": 104},
        ),
        (CALL, {"sweep": True}, "D.2", {"ISO": "Y", "ExecInst": "f", "TimeInForce": "3"}),
        (CALL, {"all_or_none": True, "customer": True}, "D.2", {"ExecInst": "G", "CustomerOrFirm": "0"}),
        (CALL, {"market_maker": "MM1"}, "D.2", {"CustomerOrFirm": "3", "SenderSubID": "MM1"}),
        (CALL, {"stop": Decimal("1.05"), "price": None}, "D.3", {"OrdType": "3", "StopPx": 105, "Price": 0}),
    ],
)
def test_an_order_takes_the_smallest_variant_that_carries_it(symbol, instructions, type, fields):
    message = entered(symbol, **instructions)
    assert (message.type, {name: message[name] for name in fields}) == (type, fields)


@pytest.mark.parametrize(
    ("symbol", "instructions", "cause"),
    [
        ("XYZ", {"passive": True}, "cannot carry passive"),
        ("XYZ", {"price_type": "market-to-limit"}, "no price_type"),
        ("XYZ", {"market": "nyse"}, "no market 'nyse'"),
        ("XYZ", {"price": "1.00001"}, "4 decimals"),
        ("XYZ", {"price": "500000.0001"}, "32 bits"),
        ("XYZ", {"side": Side.BUY, "short": True}, "only a sale"),
        ("XYZ", {"customer": True}, "customer is for options"),
        ("XYZ", {"pnp": True, "price_type": "midpoint"}, "both pnp and the price type midpoint"),
        (CALL, {"blind": True, "light": True}, "both blind and light"),
        (CALL, {"stop": "1.005"}, "whole cents"),
        (CALL, {"stop": Decimal(0)}, "0.01 or more"),
        (CALL, {"stop": "soon"}, "not a price"),
    ],
)
def test_what_the_wire_cannot_say_is_refused_by_name(symbol, instructions, cause):
    with pytest.raises(BadRequest, match=cause):
        entered(symbol, **instructions)


def test_a_replace_takes_the_smallest_variant_and_cannot_change_the_order_type():
    assert replaced("XYZ", {}).type == replaced(CALL, {"pnp": True}, account="A").type == "G.1"
    assert (
        replaced("XYZ", {"max_floor": 100}).type
        == replaced("XYZ", {"max_floor": 100}, max_floor=0).type
        == "G.2"
    )
    assert (replaced(CALL, {"blind": True}).type, replaced("XYZ", {"pnp": True}).type) == ("G.3", "G.4")
    with pytest.raises(BadRequest, match="cannot change blind"):
        replaced(CALL, {"blind": True}, blind=False)
    with pytest.raises(BadRequest, match="cannot drop hidden"):
        replaced("XYZ", {"hidden": True}, hidden=False)
    with pytest.raises(BadRequest, match="cannot drop the price type midpoint"):
        replaced("XYZ", {"price_type": "midpoint"}, price_type="limit")


def test_short_and_verbose_reports_say_the_same():
    fill = {"ExecID": 3, "LastShares": 5, "Side": "5", "LiquidityIndicator": "X"}
    short = read("2.1", LastPrice=156, PriceScale="1", **fill)
    assert short == read("2.2", ExecType="1", ExecTransType="0", LastPrice=156000, **fill)
    assert (short.event, short.fill) == (Event.TRADED, Fill(3, Side.SELL, 5, Decimal("15.6"), "routed"))
    bust = read("C.1", ExecID=3, Qty=5, Price=156, PriceScale="1", Type="1")
    assert bust == read("2.2", ExecType="2", ExecTransType="1", ExecRefID=3, LastShares=5, LastPrice=156000)
    assert bust == Amendment(7, 3, 0, Decimal("15.6"))
