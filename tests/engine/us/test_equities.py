"""Midpoint, passive liquidity, pegs, crosses and self-trade prevention."""

import pytest

from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.orders import PriceType, SelfTrade, Validity
from nyxsim.engine.reasons import Reason
from tests.engine.harness import (
    Accepted,
    Ended,
    Prevented,
    Refused,
    Traded,
)

MIDPOINT = {"price_type": PriceType.MIDPOINT}
PRIMARY = {"price_type": PriceType.PEG}
MARKET_PEG = {"price_type": PriceType.MARKET_PEG}


@pytest.fixture
def market(equities):
    equities.away(bid="5.00", ask="5.10")
    return equities


def test_midpoint_trades_at_the_middle_of_the_nbbo_within_its_limit(market):
    order = market.buy(10, "5.06", **MIDPOINT)
    market.sell(1, "5.09")
    assert market.bids() == []
    assert market.sell(4, "5.01")[1:] == [Traded(order, 3, 4, "5.045")]
    assert [fill.liquidity for fill in market.fills] == [Liquidity.REMOVED_MIDPOINT, Liquidity.ADDED_MIDPOINT]
    market.away(bid="5.05", ask="5.10")
    assert market.sell(4, "5.06", validity=Validity.IOC)[1:] == [Ended(4, End.UNFILLED)]


@pytest.mark.parametrize("bid", ["5.10", "5.12"])
def test_midpoints_wait_out_a_locked_or_crossed_market_and_the_newer_takes(market, bid):
    market.away(bid=bid, ask="5.10")
    buy, sell = market.buy(5, "6.00", **MIDPOINT), market.sell(5, "4.00", **MIDPOINT)
    assert market.away(bid="5.00", ask="5.10") == [Traded(buy, sell, 5, "5.05")]


def test_a_midpoints_minimum_holds_for_each_fill(market):
    order = market.buy(500, "5.10", min_size=200, **MIDPOINT)
    assert market.sell(200, "5.05")[1:] == [Traded(order, 2, 200, "5.05")]
    assert market.sell(199, "5.05", validity=Validity.IOC)[1:] == [Ended(3, End.UNFILLED)]


def test_an_order_that_avoids_midpoints_does_so_at_rest_too(market):
    market.buy(5, "5.10", **MIDPOINT)
    assert market.sell(5, "5.02", hidden=True, avoids_midpoint=True) == [Accepted(2)]


def test_priority_at_one_price_on_equities(market):
    """GEN-4: shown, reserve, passive liquidity"""
    hidden, reserve = market.buy(5, "5.05", hidden=True), market.buy(150, "5.05", max_floor=100)
    assert market.bids() == [(reserve.id, 100, "5.05")]
    due = [(reserve, 100), (reserve, 50), (hidden, 5)]
    assert market.sell(155, "5.05")[1:] == [Traded(order, 3, size, "5.05") for order, size in due]


def test_passive_liquidity_goes_before_a_midpoint_at_its_price(market):
    middle, hidden = market.buy(5, "5.10", **MIDPOINT), market.buy(5, "5.05", hidden=True)
    assert market.sell(6, "5.05")[1:] == [Traded(hidden, 3, 5, "5.05"), Traded(middle, 3, 1, "5.05")]


def test_passive_liquidity_works_no_further_than_the_away_quote(market):
    """OPT-3"""
    hidden = market.buy(10, "5.20", hidden=True)
    assert market.sell(4, "5.05")[1:] == [Traded(hidden, 2, 4, "5.10")]
    offer = market.sell(4, "5.15")
    assert market.away(ask="5.15") == [Traded(offer, hidden, 4, "5.15")]


def test_passive_liquidity_has_its_minimum_tested_on_entry(market):
    """GEN-5"""
    market.sell(100, "5.05")
    assert market.buy(300, "5.05", hidden=True, min_size=200) == [Accepted(2), Ended(2, End.UNFILLED)]


@pytest.mark.parametrize(
    ("bid", "ask", "price"),
    [("5.02", "5.10", "5.02"), ("5.09", "5.10", "5.06"), ("5.03", "5.03", "5.02"), ("5.05", "5.01", "5.00")],
)
def test_a_primary_peg_is_displayed_at_the_bid_within_its_limit_and_clear_of_the_offer(
    market, bid, ask, price
):
    market.buy(5, "5.06", **PRIMARY)
    market.away(bid=bid, ask=ask)
    assert market.bids() == [(1, 5, price)]


def test_a_peg_needs_a_passive_offset_and_something_to_follow(market):
    assert market.buy(5, peg_offset="0.01", **PRIMARY) == [Refused(Reason.BAD_PEG_OFFSET)]
    market.buy(5, peg_offset="-0.02", **PRIMARY)
    assert market.bids() == [(1, 5, "4.98")]
    assert market.away(ask="5.10") == [Ended(1, End.NO_PRICE)]
    assert market.buy(5, **PRIMARY) == [Refused(Reason.NOTHING_TO_PEG_TO)]


def test_a_market_peg_is_undisplayed_and_follows_the_offer(market):
    peg = market.buy(5, peg_offset="-0.02", **MARKET_PEG)
    market.away(bid="5.00", ask="5.20")
    assert market.bids() == []
    assert market.sell(5, "5.10")[1:] == [Traded(peg, 2, 5, "5.18")]


def test_a_peg_moves_before_a_blind_order_can_reach_its_old_price(market):
    """BLD-5"""
    peg = market.sell(5, peg_offset="0.01", **PRIMARY)
    market.buy(5, "5.50", blind=True)
    assert market.away(bid="5.20", ask="5.30") == []
    assert market.asks() == [(peg.id, 5, "5.31")]


def test_a_cross_trades_within_the_nbbo_or_is_refused(market):
    assert market.buy(5, "5.11", cross=True) == [Refused(Reason.CROSS_OUTSIDE_QUOTE)]
    assert market.buy(5, "5.10", cross=True) == [Accepted(1), Traded(1, 1, 5, "5.10")]


@pytest.mark.parametrize(
    ("mode", "events", "bids", "asks"),
    [
        (SelfTrade.CANCEL_NEWER, [Prevented(2, 4)], [], [(1, 10, "5.05")]),
        (SelfTrade.CANCEL_OLDER, [Prevented(1, 10)], [(2, 4, "5.05")], []),
        (SelfTrade.CANCEL_BOTH, [Prevented(2, 4), Prevented(1, 10)], [], []),
        (SelfTrade.DECREMENT, [Prevented(2, 4), Prevented(1, 4)], [], [(1, 6, "5.05")]),
    ],
)
def test_the_incoming_order_decides_how_a_self_trade_is_prevented(market, mode, events, bids, asks):
    market.sell(10, "5.05", firm="A", self_trade=SelfTrade.CANCEL_BOTH)
    assert market.buy(4, "5.05", firm="A", self_trade=mode)[1:] == events
    assert (market.bids(), market.asks()) == (bids, asks)


@pytest.mark.parametrize("resting", [{"firm": "A"}, {"firm": "B", "self_trade": SelfTrade.CANCEL_BOTH}])
def test_prevention_needs_one_firm_and_a_mode_on_both_orders(market, resting):
    market.sell(10, "5.05", **resting)
    assert market.buy(4, "5.05", firm="A", self_trade=SelfTrade.CANCEL_BOTH)[1:] == [Traded(1, 2, 4, "5.05")]
