"""Ticks, allocation, the away quote, and the orders that options and equities share."""

import pytest

from nyxsim.engine.book import Instrument
from nyxsim.engine.events import End, Liquidity, TradeState
from nyxsim.engine.orders import Validity
from nyxsim.engine.prices import parse_price
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import duration
from nyxsim.engine.us import ArcaEquities, ArcaOptions
from nyxsim.engine.us.venues import EQUITY_TICKS, OPTION_TICKS
from tests.engine.harness import (
    Accepted,
    Amended,
    Ended,
    Harness,
    Refused,
    Replaced,
    Routed,
    Traded,
)


@pytest.mark.parametrize(
    ("ticks", "good", "bad"),
    [
        (OPTION_TICKS["standard"], ["0.05", "2.95", "3.00", "3.10"], ["2.99", "3.05"]),
        (OPTION_TICKS["penny-pilot"], ["2.99", "3.05"], ["2.995", "3.01"]),
        (OPTION_TICKS["penny"], ["2.99", "3.01"], ["3.005"]),
        (EQUITY_TICKS, ["0.9999", "1.00", "1.01"], ["0.99995", "1.0001"]),
    ],
)
def test_minimum_price_variation(ticks, good, bad):
    """OPT-1"""
    market = Harness(ArcaOptions, Instrument("TEST", ticks))
    assert [market.buy(1, price) for price in bad] == [[Refused(Reason.OFF_TICK)]] * len(bad)
    assert [market.buy(1, price) for price in good] == [[Accepted(n + 1)] for n in range(len(good))]


def test_what_is_listed_on_first_use_has_the_finest_tick():
    """OPT-1"""
    options, price = Harness(ArcaOptions).market, parse_price("50")
    options.classes["XYZ"] = OPTION_TICKS["standard"]
    assert options.book("XYZ300118C00050000").instrument.ticks.step(price) == parse_price("0.10")
    assert options.book("ABC300118C00050000").instrument.ticks.step(price) == parse_price("0.01")
    assert options.book("XYZ301318C00050000") is Reason.BAD_SERIES
    assert Harness(ArcaEquities).market.book("ABC").instrument.ticks.step(price) == parse_price("0.0001")


def test_arca_gives_a_customer_no_priority(arca):
    """OPT-2"""
    first = arca.sell(5, "1.00")
    arca.sell(50, "1.00", customer=True)
    assert arca.buy(5, "1.00")[1:] == [Traded(first, 3, 5, "1.00")]


@pytest.mark.parametrize(
    ("sizes", "size", "shares"),
    [
        ([10, 30], 8, [2, 6]),
        ([10, 20, 40], 10, [1, 3, 6]),  # 1.43, 2.86 and 5.71: the largest fractions
        ([10, 30], 2, [0, 2]),  # 0.5 and 1.5: then size
        ([10, 10, 10], 4, [2, 1, 1]),  # then time
    ],
)
def test_amex_serves_customers_then_shares_by_size(amex, sizes, size, shares):
    """OPT-2"""
    firms = [amex.sell(each, "1.00") for each in sizes]
    early, late = amex.sell(1, "1.00", customer=True), amex.sell(2, "1.00", customer=True)
    buy = amex.buy(3 + size, "1.00")
    due = [(early, 1), (late, 2), *zip(firms, shares, strict=True)]
    assert buy[1:] == [Traded(order, buy, share, "1.00") for order, share in due if share]


def test_a_routable_order_trades_here_then_away_then_here_and_posts(each):
    """OPT-3, OPT-4"""
    each.away(ask="1.10", size=5)
    equal, worse = each.sell(2, "1.10"), each.sell(3, "1.12")
    assert each.buy(20, "1.15")[1:] == [
        Traded(equal, 3, 2, "1.10"),
        Routed(3, 5, "1.10"),
        Traded(worse, 3, 3, "1.12"),
    ]
    assert each.bids() == [(3, 10, "1.15")]


def test_routing_shrinks_the_away_size(market):
    """OPT-4"""
    market.away(ask="1.10", size=5)
    assert market.buy(3, "1.20")[1:] == [Routed(1, 3, "1.10")]
    assert market.fills[-1].liquidity is Liquidity.ROUTED
    assert market.buy(3)[1:] == [Routed(2, 2, "1.10"), Ended(2, End.UNFILLED)]


@pytest.mark.parametrize(
    ("terms", "events"),
    [
        ({"validity": Validity.IOC}, [Traded(1, 3, 2, "1.10"), Ended(3, End.UNFILLED)]),
        ({"validity": Validity.FOK}, [Ended(3, End.UNFILLED)]),
        ({"validity": Validity.IOC, "now": True}, [Traded(1, 3, 2, "1.10"), Routed(3, 3, "1.10")]),
        ({"validity": Validity.IOC, "sweep": True}, [Traded(1, 3, 2, "1.10"), Traded(2, 3, 3, "1.12")]),
    ],
    ids=["ioc", "fok", "now", "iso"],
)
def test_immediate_orders_beside_an_away_offer(each, terms, events):
    """OPT-3, GEN-5"""
    each.away(ask="1.10")
    each.sell(2, "1.10")
    each.sell(9, "1.12")
    assert each.buy(5, "1.15", **terms)[1:] == events


def test_a_day_iso_posts_on_equities_and_is_refused_on_options(equities, market):
    """OPT-3"""
    equities.away(ask="1.10")
    equities.buy(5, "1.15", sweep=True, pnp=True)
    assert equities.bids() == [(1, 5, "1.15")]
    assert market.buy(5, "1.15", sweep=True) == [Refused(Reason.SWEEP_NEEDS_IOC)]


@pytest.fixture
def flashing(market):
    market.market.flash_time = duration("0.5")
    market.away(ask="1.10")
    return market


def test_a_flashed_order_is_open_at_the_away_price_and_then_routes(flashing):
    """OPT-5"""
    assert (flashing.buy(10, "1.20"), flashing.bids()) == ([Accepted(1)], [])
    assert flashing.sell(4, "1.00")[1:] == [Traded(1, 2, 4, "1.10")]
    assert flashing.advance("0.499") == []
    assert flashing.advance("0.001") == [Routed(1, 6, "1.10")]


def test_a_flashed_order_that_comes_clear_posts(flashing):
    """OPT-5"""
    flashing.buy(10, "1.20")
    flashing.away(ask="1.21")
    assert (flashing.advance(1), flashing.bids()) == ([], [(1, 10, "1.20")])


def test_a_flashed_order_replaced_into_pnp_leaves_the_flash(flashing):
    """OPT-5, PNP-1"""
    flashing.buy(10, "1.20")
    assert flashing.replace(1, 10, "1.20", pnp=True) == [Replaced(1), Ended(1, End.WOULD_LOCK)]


def test_priority_at_one_price_on_options(flashing):
    """BLD-4, GEN-4: blind, flashed, shown, reserve, all-or-none"""
    flashing.away()
    whole, reserve = flashing.buy(1, "1.10", all_or_none=True), flashing.buy(5, "1.10", max_floor=2)
    flashing.away(ask="1.10")
    flashed, blind = flashing.buy(4, "1.10"), flashing.buy(5, "1.10", blind=True)
    due = [(blind, 5), (flashed, 4), (reserve, 2), (reserve, 3), (whole, 1)]
    assert flashing.sell(15, "1.10")[1:] == [Traded(order, 5, size, "1.10") for order, size in due]


def test_all_or_none_is_undisplayed_and_trades_only_whole(options):
    whole = options.buy(10, "1.10", all_or_none=True)
    assert options.bids() == []
    first = options.sell(6, "1.05")
    assert first == [Accepted(2)]
    assert options.sell(4, "1.10")[1:] == [Traded(first, whole, 6, "1.05"), Traded(3, whole, 4, "1.10")]


def test_a_stop_is_elected_by_a_local_trade_only(options):
    options.away(ask="1.10", size=1)
    stop = options.buy(3, stop="1.10")
    assert options.buy(1, "1.10")[1:] == [Routed(2, 1, "1.10")]
    offer = options.sell(9, "1.10")
    assert options.buy(1, "1.10")[1:] == [Traded(offer, 4, 1, "1.10"), Traded(offer, stop, 3, "1.10")]
    assert options.buy(2, stop="1.10")[1:] == [Traded(offer, 5, 2, "1.10")]


def test_stops_cascade_and_a_stop_limit_posts(market):
    near, far = market.sell(1, "1.10"), market.sell(1, "1.15")
    second, first = market.buy(5, "1.16", stop="1.15"), market.buy(1, stop="1.10")
    assert market.bids() == []
    assert market.buy(1, "1.10")[1:] == [Traded(near, 5, 1, "1.10"), Traded(far, first, 1, "1.15")]
    assert market.bids() == [(second.id, 5, "1.16")]


def test_the_book_settles_between_stops_elected_together(market):
    """BLD-2: the first stop takes the away offer, so the second finds the blind order displayed"""
    market.away(ask="1.10", size=1)
    buy_stop, sell_stop = market.buy(1, stop="1.10"), market.sell(1, stop="1.10")
    blind = market.buy(5, "1.20", blind=True)
    assert market.sell(1, "1.10")[2:] == [Routed(buy_stop, 1, "1.10"), Traded(blind, sell_stop, 1, "1.20")]


def test_a_market_makers_older_pnp_order_is_cancelled(options):
    own, other = (
        options.sell(5, "1.00", pnp=True, market_maker="A"),
        options.sell(5, "1.01", pnp=True, market_maker="B"),
    )
    assert options.buy(5, "1.01", pnp=True, market_maker="A")[1:] == [
        Ended(own, End.SELF_TRADE),
        Traded(other, 3, 5, "1.01"),
    ]


def test_a_correction_and_a_bust_reach_both_sides_and_reopen_nothing(each):
    """GEN-8"""
    sell, buy = each.sell(10, "1.00", user="other"), each.buy(4, "1.00")
    assert each.amend_trade(1, "0.99", 3) == [
        Amended(order, TradeState.CORRECTED, 3, "0.99") for order in (buy, sell)
    ]
    assert each.amend_trade(1) == [Amended(order, TradeState.BUSTED, 3, "0.99") for order in (buy, sell)]
    assert (each.bids(), each.asks()) == ([], [(sell.id, 6, "1.00")])
