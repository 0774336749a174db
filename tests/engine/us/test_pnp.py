"""PNP, PNP Light Only, Adding Liquidity Only and WAIT."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import PriceType, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import duration
from nyxsim.engine.us import AmexOptions, ArcaEquities, ArcaOptions
from tests.engine.harness import (
    Accepted,
    Ended,
    Harness,
    Refused,
    Replaced,
    Routed,
    Traded,
)


@pytest.mark.parametrize("limit", ["1.10", "1.20"])
def test_pnp_trades_locally_and_cancels_what_would_lock_or_cross(each, limit):
    """PNP-1, OPT-3"""
    each.away(ask="1.10")
    offer = each.sell(4, "1.10")
    each.sell(4, "1.11")
    assert each.buy(10, limit, pnp=True) == [
        Accepted(3),
        Traded(offer, 3, 4, "1.10"),
        Ended(3, End.WOULD_LOCK),
    ]


def test_pnp_that_can_only_lock_is_cancelled_on_options_and_refused_on_equities(options, equities):
    """PNP-1"""
    options.away(ask="1.10")
    equities.away(ask="1.10")
    assert options.buy(10, "1.10", pnp=True) == [Accepted(1), Ended(1, End.WOULD_LOCK)]
    assert equities.buy(10, "1.10", pnp=True) == [Refused(Reason.PNP_WOULD_LOCK)]


def test_pnp_that_the_away_quote_crosses_stays_and_can_be_reduced(each):
    """PNP-1, OPT-3"""
    order = each.buy(10, "1.20", pnp=True)
    assert each.away(ask="1.10") == []
    assert each.replace(order, 5, "1.20", pnp=True) == [Replaced(order)]
    assert each.bids() == [(order.id, 5, "1.20")]


def test_light_is_cancelled_when_the_away_market_has_the_best_offer(market):
    """LIT-1"""
    market.away(ask="1.10")
    market.sell(10, "1.11")
    assert market.buy(5, "1.15", light=True) == [Accepted(2), Ended(2, End.WOULD_LOCK)]


def test_light_trades_as_pnp_when_arca_matches_the_away_offer(market):
    """LIT-1, LIT-2"""
    market.away(ask="1.10")
    offer = market.sell(3, "1.10")
    assert market.buy(5, "1.10", light=True)[1:] == [Traded(offer, 2, 3, "1.10"), Ended(2, End.WOULD_LOCK)]


def test_light_is_cancelled_against_a_blind_order(market):
    """LIT-2"""
    market.away(bid="1.00", ask="1.10")
    market.sell(5, "0.90", blind=True)
    assert market.buy(5, "1.00", light=True) == [Accepted(2), Ended(2, End.MET_HIDDEN)]


def test_light_is_cancelled_against_a_flashed_order(market):
    """LIT-2, OPT-5"""
    market.market.flash_time = duration("0.5")
    market.away(bid="1.00", ask="1.10")
    flashed = market.sell(5, "1.00")
    assert market.buy(5, "1.00", light=True) == [Accepted(2), Ended(2, End.MET_HIDDEN)]
    assert market.advance("0.5") == [Routed(flashed, 5, "1.00")]


def test_light_is_cancelled_whole_only_if_it_would_reach_the_reserve(market):
    """LIT-2"""
    reserve, plain = market.sell(20, "1.10", max_floor=3), market.sell(2, "1.10")
    assert market.buy(6, "1.10", light=True) == [Accepted(3), Ended(3, End.MET_HIDDEN)]
    assert market.buy(5, "1.10", light=True)[1:] == [
        Traded(reserve, 4, 3, "1.10"),
        Traded(plain, 4, 2, "1.10"),
    ]


def test_light_that_is_not_marketable_posts_and_is_an_ordinary_order(market):
    """LIT-3"""
    market.away(bid="1.06", ask="1.10")
    blind, light = market.sell(5, "1.00", blind=True), market.buy(5, "1.05", light=True)
    assert market.bids() == [(light.id, 5, "1.05")]
    assert market.away(bid="1.05", ask="1.10") == [Traded(light, blind, 5, "1.05")]


@pytest.mark.parametrize(
    ("price", "terms", "reason"),
    [
        (None, {}, Reason.ALO_NEEDS_DAY_LIMIT),
        ("1.00", {"validity": Validity.IOC}, Reason.ALO_NEEDS_DAY_LIMIT),
        ("1.00", {"validity": Validity.ON_CLOSE}, Reason.ALO_NEEDS_DAY_LIMIT),
        ("1.00", {"blind": True}, Reason.ALO_WITH_BLIND_OR_LIGHT),
    ],
)
def test_alo_is_a_day_limit_order(arca, price, terms, reason):
    """ALO-1"""
    assert arca.buy(5, price, alo=True, **terms) == [Refused(reason)]


def test_alo_may_have_a_reserve_and_trades_as_the_maker(arca):
    """ALO-1"""
    alo = arca.buy(300, "1.00", alo=True, max_floor=100)
    assert arca.bids() == [(alo.id, 100, "1.00")]
    assert arca.sell(50, "0.90")[1:] == [Traded(alo, 2, 50, "1.00")]


@pytest.mark.parametrize("terms", [{}, {"blind": True}], ids=["displayed", "blind"])
def test_alo_is_refused_if_marketable(arca, terms):
    """ALO-2, GEN-3"""
    alo = arca.buy(5, "0.95", alo=True)
    arca.away(bid="1.00" if terms else None)
    arca.sell(5, "1.00", **terms)
    assert arca.buy(5, "1.00", alo=True) == [Refused(Reason.ALO_WOULD_TRADE)]
    assert arca.replace(alo, 5, "1.00", alo=True) == [Refused(Reason.ALO_WOULD_TRADE)]


@pytest.mark.parametrize("price", ["1.10", "1.11"])
def test_alo_is_refused_if_it_would_lock_or_cross(arca, price):
    """ALO-2"""
    arca.away(ask="1.10")
    alo = arca.buy(5, "1.09", alo=True)
    assert arca.buy(5, price, alo=True) == [Refused(Reason.ALO_WOULD_LOCK)]
    assert arca.replace(alo, 5, price, alo=True) == [Refused(Reason.ALO_WOULD_LOCK)]


def test_alo_does_not_take_a_midpoint_that_its_own_replace_uncovers(equities):
    """ALO-2"""
    equities.away(bid="0.80", ask="1.10")
    alo = equities.buy(5, "1.00", alo=True)
    equities.sell(5, "0.90", price_type=PriceType.MIDPOINT)
    assert equities.replace(alo, 5, "1.01", alo=True) == [Replaced(alo)]


def test_wait_is_held_for_one_second_and_takes_its_priority_then(options):
    """WAI-1"""
    assert options.buy(5, "1.00", wait=True) == [Accepted(1)]
    options.advance("0.999999999")
    later = options.buy(5, "1.00")
    assert options.bids() == [(later.id, 5, "1.00")]
    options.advance("0.000000001")
    assert options.bids() == [(later.id, 5, "1.00"), (1, 5, "1.00")]


def test_wait_meets_the_market_as_it_is_at_release(options):
    """WAI-1, PNP-1"""
    options.away(ask="1.30")
    held = options.buy(5, "1.20", wait=True)
    offer = options.sell(2, "1.05")
    assert offer == [Accepted(2)]
    options.away(ask="1.10")
    assert options.advance(1) == [Traded(offer, held, 2, "1.05"), Ended(held, End.WOULD_LOCK)]


def test_wait_with_blind_goes_blind_at_release(options):
    """WAI-1, BLD-1"""
    held = options.buy(5, "1.20", wait=True, blind=True)
    options.away(ask="1.10")
    assert (options.advance(1), options.bids(), options.works_at(held)) == ([], [], "1.10")


def test_wait_can_be_cancelled_while_held(options):
    """WAI-1"""
    options.sell(5, "1.00")
    held = options.buy(5, "1.00", wait=True)
    assert options.cancel(held) == [Ended(held, End.CANCELLED)]
    assert options.advance(2) == []


@pytest.mark.parametrize(("size", "left"), [(4, "0.4"), (6, "1")])
def test_only_a_replace_that_loses_priority_holds_it_again(market, size, left):
    """WAI-1, GEN-2"""
    offer, held = market.sell(9, "1.00"), market.buy(5, "1.00", wait=True)
    market.advance("0.6")
    market.replace(held, size, "1.00", wait=True)
    assert market.advance(float(left) - 0.1) == []
    assert market.advance("0.1") == [Traded(offer, held, size, "1.00")]


def test_a_replace_that_drops_wait_ends_the_hold(market):
    """WAI-1, ALO-2: held on, the ALO order could take at its release"""
    held = market.buy(5, "1.00", wait=True)
    market.replace(held, 5, "1.00", alo=True)
    assert market.sell(5, "1.00")[1:] == [Traded(held, 2, 5, "1.00")]


def test_wait_released_into_trading_at_last_keeps_to_its_limit(market):
    """WAI-1, EUR-7"""
    market.buy(1, "1.10")
    market.sell(1, "1.10")
    market.sell(5, "1.00")
    held = market.buy(5, "1.05", wait=True)
    market.set_phase(Phase.TRADING_AT_LAST)
    assert market.advance(1) == [Ended(held, End.WOULD_LOCK)]


@pytest.mark.parametrize(
    ("market_class", "price", "terms", "reason"),
    [
        (AmexOptions, "1.00", {"light": True}, Reason.LIGHT_NOT_HERE),
        (ArcaEquities, "1.00", {"light": True}, Reason.LIGHT_NOT_HERE),
        (AmexOptions, "1.00", {"alo": True}, Reason.ALO_NOT_HERE),
        (ArcaEquities, "1.00", {"wait": True}, Reason.WAIT_NOT_HERE),
        (ArcaOptions, "1.00", {"alo": True, "light": True}, Reason.ALO_WITH_BLIND_OR_LIGHT),
        *(
            (ArcaOptions, None, {name: True}, Reason.PNP_NEEDS_LIMIT)
            for name in ("pnp", "blind", "light", "wait")
        ),
    ],
)
def test_each_type_is_a_limit_order_of_its_own_markets(market_class, price, terms, reason):
    """BLD-1, LIT-1, ALO-1, WAI-1"""
    assert Harness(market_class).buy(5, price, **terms) == [Refused(reason)]


@pytest.mark.parametrize("name", ["alo", "light"])
def test_alo_and_light_need_continuous_trading(market, name):
    market.set_phase(Phase.PRE_OPENING)
    assert market.buy(5, "1.00", **{name: True}) == [Refused(Reason.TYPE_NEEDS_CONTINUOUS)]
