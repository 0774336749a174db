"""AUC-1 and AUC-2, and the orders that live for one auction."""

import random

import pytest

from nyxsim.engine.auction import uncrossing
from nyxsim.engine.book import Instrument
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import CENT, Ticks, format_price
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Ended, Harness, Moved, Refused, Traded

MTL = {"price_type": PriceType.MARKET_TO_LIMIT}
ON_CLOSE = {"validity": Validity.ON_CLOSE}


@pytest.fixture
def call(market):
    market.set_phase(Phase.PRE_OPENING)
    return market


def trades(events):
    """Each as (lower order number, higher, size, price), which reads the same mirrored."""
    return [(*sorted((e.maker, e.taker)), e.size, e.price) for e in events if isinstance(e, Traded)]


def auction(market):
    return trades(market.set_phase(Phase.CONTINUOUS))


def test_the_price_that_trades_most_and_is_nearest_the_reference(call):
    """AUC-1: 140 trade at any price from 10.08 to 10.10."""
    call.buy(50, **MTL)
    call.buy(90, "10.10")
    call.buy(10, "9.90")
    call.sell(40, **MTL)
    call.sell(100, "10.08")
    call.sell(60, "10.15")
    assert auction(call) == [(1, 4, 40, "10.08"), (1, 5, 10, "10.08"), (2, 5, 90, "10.08")]
    assert {fill.liquidity for fill in call.fills} == {Liquidity.AUCTION}


@pytest.mark.parametrize(("limit", "price"), [("9.98", "10.00"), ("10.02", "10.02")])
def test_a_market_order_against_one_limit(call, limit, price):
    """AUC-1"""
    call.buy(40)
    call.sell(40, limit)
    assert auction(call) == [(1, 2, 40, price)]


def test_market_on_opening_orders_alone_trade_at_the_reference(call):
    """AUC-1, EUR-1"""
    call.buy(50, **MTL)
    call.sell(40, **MTL)
    assert (auction(call), call.bids()) == ([(1, 2, 40, "10.00")], [(1, 10, "10.00")])


def test_unpriced_orders_share_one_queue(call):
    """AUC-2, EUR-1"""
    call.buy(10, **MTL)
    call.buy(10)
    call.buy(10, **MTL)
    call.sell(10, "10.00")
    assert (auction(call), call.bids()) == ([(1, 4, 10, "10.00")], [(2, 10, None), (3, 10, "10.00")])


def test_unpriced_orders_go_before_older_limits_and_hidden_size_counts(call):
    """AUC-2"""
    call.buy(10, "10.00")
    call.buy(20)
    call.sell(25, "10.00", max_floor=5)
    assert auction(call) == [(2, 3, 5, "10.00"), (2, 3, 15, "10.00"), (1, 3, 5, "10.00")]


def test_market_on_opening_is_cancelled_when_the_auction_finds_no_price(call):
    """EUR-1"""
    order = call.buy(10, **MTL)
    assert call.set_phase(Phase.CONTINUOUS) == [Ended(order, End.NO_PRICE), Moved(Phase.CONTINUOUS)]


@pytest.mark.parametrize(("buy", "price"), [("10.06", "10.04"), (None, "10.02")])
def test_with_no_reference_price_the_limits_decide(europe, buy, price):
    """AUC-1"""
    market = europe(reference=None)
    market.set_phase(Phase.PRE_OPENING)
    market.buy(10, buy)
    market.sell(10, "10.02")
    assert auction(market) == [(1, 2, 10, price)]


def test_a_whole_day(call):
    """EUR-7"""
    closing = call.sell(30, "10.01", **ON_CLOSE)
    call.buy(20, "10.02")
    call.sell(5, "10.02")
    assert auction(call) == [(2, 3, 5, "10.02")]
    assert trades(call.sell(5, "10.00")) == [(2, 4, 5, "10.02")]
    assert call.asks() == []
    assert call.set_phase(Phase.CLOSING_CALL) == [Moved(Phase.CLOSING_CALL)]
    assert call.asks() == [(closing.id, 30, "10.01")]
    events = call.set_phase(Phase.TRADING_AT_LAST)
    assert trades(events) == [(1, 2, 10, "10.01")]
    assert events[1:] == [Ended(closing, End.EXPIRED), Moved(Phase.TRADING_AT_LAST)]
    assert call.buy(5, "10.01", **ON_CLOSE) == [Refused(Reason.TOO_LATE_FOR_CLOSE)]
    assert call.buy(5, "10.02") == [Refused(Reason.NOT_AT_LAST_PRICE)]
    call.buy(5, "10.01")
    assert trades(call.sell(2, "10.01")) == [(5, 6, 2, "10.01")]
    assert call.set_phase(Phase.CLOSED) == [Moved(Phase.CLOSED), Ended(5, End.EXPIRED)]


def test_a_halt_that_runs_into_the_close_has_no_auction(market):
    """EUR-7, GEN-7"""
    market.set_phase(Phase.HALTED)
    market.buy(10, "10.00")
    market.sell(10, "10.00")
    moved, *ended = market.set_phase(Phase.CLOSED)
    assert moved == Moved(Phase.CLOSED)
    assert sorted(ended, key=lambda event: event.order) == [Ended(1, End.EXPIRED), Ended(2, End.EXPIRED)]


def test_valid_for_closing_sleeps_again_if_its_call_is_broken_off(market):
    """EUR-7"""
    market.buy(10, "10.00", **ON_CLOSE)
    market.sell(10, "10.00")
    market.set_phase(Phase.CLOSING_CALL)
    market.set_phase(Phase.HALTED)
    assert market.set_phase(Phase.CONTINUOUS) == [Moved(Phase.CONTINUOUS)]
    market.set_phase(Phase.CLOSING_CALL)
    assert trades(market.set_phase(Phase.CLOSED)) == [(1, 2, 10, "10.00")]


def test_valid_for_closing_takes_its_time_when_the_call_starts(market):
    """EUR-7"""
    closing, day = market.buy(10, "10.00", **ON_CLOSE), market.buy(10, "10.00")
    assert day == [Accepted(2)]
    market.set_phase(Phase.CLOSING_CALL)
    assert market.bids() == [(day.id, 10, "10.00"), (closing.id, 10, "10.00")]


GRID = [*range(1, 100), *range(100, 200, 5)]
"""Every tick, in cents. The step changes at 1.00."""


def search(orders, reference):
    """AUC-1 as it is written, tried at every tick. An order is (side, size, limit or None)."""

    def interest(side, price):
        return sum(n for s, n, limit in orders if s is side and (limit is None or s * limit >= s * price))

    volumes = {price: min(interest(side, price) for side in Side) for price in GRID}
    most = max(volumes.values())
    if not most:
        return None
    prices = [price for price in GRID if volumes[price] == most]
    for side in Side:
        limits = {limit for s, _, limit in orders if s is side and limit is not None}
        unfilled = [limit for limit in limits if interest(side, limit) > most]
        prices = [price for price in prices if all(side * price >= side * limit for limit in unfilled)]
    return min(prices, key=lambda price: (abs(price - reference), price)), most


def check_random_book(seed):
    chance = random.Random(seed)
    reference = chance.randint(85, 135)
    ticks = Ticks({0: CENT, 100 * CENT: 5 * CENT})
    market = Harness(EuropeanMarket, Instrument("TEST", ticks, reference * CENT), phase=Phase.PRE_OPENING)
    limits = [None, None, *GRID[92:106]]
    orders = [
        (chance.choice(list(Side)), chance.randint(1, 4) * 5, chance.choice(limits))
        for _ in range(chance.randint(0, 12))
    ]
    for side, size, limit in orders:
        terms = chance.choice([{}, {"max_floor": 3} if limit else MTL])
        assert len(market.enter(side, size, limit and format_price(limit * CENT), **terms)) == 1
    expected = search(orders, reference)
    assert uncrossing(market.book) == (expected and (expected[0] * CENT, expected[1])), seed
    done = auction(market)
    assert {price for *_, price in done} == ({format_price(expected[0] * CENT)} if expected else set()), seed
    assert sum(size for _, _, size, _ in done) == (expected[1] if expected else 0), seed
    assert uncrossing(market.book) is None, seed


def test_the_auction_agrees_with_a_search_over_every_tick():
    """AUC-1, AUC-2"""
    for seed in range(400):
        check_random_book(seed)
