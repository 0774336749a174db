"""GEN-1 to GEN-5: who trades first, and how much."""

import pytest

from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.orders import Side, Validity
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Ended, Fill, Refused, Replaced, Traded


def test_price_then_time_at_the_resting_price(market):
    """GEN-1"""
    worst = market.buy(10, "9.98")
    first = market.buy(10, "9.99")
    second = market.buy(10, "9.99")
    best = market.buy(10, "10.00")
    assert market.sell(35, "9.90") == [
        Accepted(5),
        Traded(best, 5, 10, "10.00"),
        Traded(first, 5, 10, "9.99"),
        Traded(second, 5, 10, "9.99"),
        Traded(worst, 5, 5, "9.98"),
    ]
    assert (market.bids(), market.asks()) == ([(1, 5, "9.98")], [])


def test_an_order_stops_at_its_limit_and_rests(market):
    """GEN-1"""
    market.sell(10, "10.00")
    market.sell(10, "10.01")
    assert market.buy(25, "10.00") == [Accepted(3), Traded(1, 3, 10, "10.00")]
    assert (market.bids(), market.asks()) == ([(3, 15, "10.00")], [(2, 10, "10.01")])


def test_each_side_is_told_of_a_trade(market):
    """GEN-1"""
    market.buy(10, "10.00", user="maker")
    market.sell(4, "10.00", user="taker")
    assert market.fills == [
        Fill("taker", 2, market.side(Side.SELL), Liquidity.REMOVED, filled=4, leaves=0),
        Fill("maker", 1, market.side(Side.BUY), Liquidity.ADDED, filled=4, leaves=6),
    ]


@pytest.mark.parametrize(
    ("size", "max_floor", "queue"),
    [
        (99, 20, [(1, 20), (2, 5)]),
        (100, 20, [(1, 20), (2, 5)]),
        (100, 19, [(1, 19), (2, 5)]),
        (15, 0, [(1, 15), (2, 5)]),
        (101, 20, [(2, 5), (1, 20)]),
        (100, 21, [(2, 5), (1, 21)]),
        (50, 0, [(2, 5), (1, 50)]),
    ],
)
def test_a_larger_total_or_shown_size_loses_priority(market, size, max_floor, queue):
    """GEN-2"""
    order = market.buy(100, "10.00", max_floor=20)
    market.buy(5, "10.00")
    assert market.replace(order, size, "10.00", max_floor=max_floor) == [Replaced(order)]
    assert market.bids() == [(each, shown, "10.00") for each, shown in queue]


def test_an_order_that_drops_its_reserve_shows_all(market):
    """GEN-2: it showed 3 and now shows 8, so it also goes to the back."""
    order = market.buy(100, "10.00", max_floor=10)
    market.buy(5, "10.00")
    market.sell(7, "10.00")
    market.replace(order, 15, "10.00")
    assert market.bids() == [(2, 5, "10.00"), (1, 8, "10.00")]


def test_a_new_price_loses_priority(market):
    """GEN-2"""
    order = market.buy(10, "10.00")
    market.buy(10, "9.99")
    market.replace(order, 5, "9.99")
    assert market.bids() == [(2, 10, "9.99"), (1, 5, "9.99")]


def test_a_replace_names_the_total_and_can_trade(market):
    """GEN-2"""
    order = market.buy(10, "10.00")
    market.sell(4, "10.00")
    offer = market.sell(20, "10.02")
    assert market.replace(order, 9, "10.05") == [Replaced(order), Traded(offer, order, 5, "10.02")]
    assert market.bids() == []


@pytest.mark.parametrize(
    ("size", "price", "options", "reason"),
    [
        (4, "10.00", {}, Reason.TOTAL_ALREADY_FILLED),
        (3, "10.00", {}, Reason.TOTAL_ALREADY_FILLED),
        (0, "10.00", {}, Reason.SIZE_NOT_POSITIVE),
        (20, "10.005", {}, Reason.OFF_TICK),
        (20, "10.00", {"client_id": "a"}, Reason.DUPLICATE_ID),
        (20, "10.00", {"side": Side.SELL}, Reason.SIDE_CHANGED),
    ],
)
def test_a_refused_replace_leaves_the_order_first(market, size, price, options, reason):
    """GEN-2, GEN-3"""
    order = market.buy(10, "10.00", client_id="a")
    market.buy(10, "10.00")
    market.sell(4, "10.00")
    assert market.replace(order, size, price, **options) == [Refused(reason)]
    assert market.sell(7, "10.00") == [Accepted(4), Traded(order, 4, 6, "10.00"), Traded(2, 4, 1, "10.00")]


def test_shown_size_trades_first_then_each_hidden_remainder_whole(market):
    """GEN-4"""
    first = market.buy(50, "10.00", max_floor=10)
    second = market.buy(50, "10.00", max_floor=5)
    plain = market.buy(7, "10.00")
    market.buy(10, "9.99")
    assert market.sell(70, "9.99") == [
        Accepted(5),
        Traded(first, 5, 10, "10.00"),
        Traded(second, 5, 5, "10.00"),
        Traded(plain, 5, 7, "10.00"),
        Traded(first, 5, 40, "10.00"),
        Traded(second, 5, 8, "10.00"),
    ]
    assert market.bids() == [(2, 5, "10.00"), (4, 10, "9.99")]


def test_a_reserve_refills_at_the_back_once_its_shown_part_is_used_up(market):
    """GEN-4"""
    market.buy(14, "10.00", max_floor=10)
    market.buy(7, "10.00")
    market.sell(9, "10.00")
    assert market.bids() == [(1, 1, "10.00"), (2, 7, "10.00")]
    market.sell(1, "10.00")
    assert market.bids() == [(2, 7, "10.00"), (1, 4, "10.00")]


def test_hidden_size_keeps_its_entry_time_through_a_refill(market):
    """GEN-4"""
    first = market.buy(50, "10.00", max_floor=10)
    second = market.buy(50, "10.00", max_floor=10)
    market.sell(10, "10.00")
    assert market.sell(25, "10.00") == [
        Accepted(4),
        Traded(second, 4, 10, "10.00"),
        Traded(first, 4, 10, "10.00"),
        Traded(first, 4, 5, "10.00"),
    ]


def test_an_incoming_reserve_order_trades_its_whole_size(market):
    """GEN-4"""
    market.sell(30, "10.00")
    assert market.buy(50, "10.00", max_floor=5) == [Accepted(2), Traded(1, 2, 30, "10.00")]
    assert market.bids() == [(2, 5, "10.00")]


def test_ioc_trades_what_it_can(market):
    """GEN-5"""
    market.sell(10, "10.00")
    assert market.buy(4, "10.00", validity=Validity.IOC) == [Accepted(2), Traded(1, 2, 4, "10.00")]
    assert market.buy(9, "10.00", validity=Validity.IOC) == [
        Accepted(3),
        Traded(1, 3, 6, "10.00"),
        Ended(3, End.UNFILLED),
    ]
    assert market.buy(9, "10.00", validity=Validity.IOC) == [Accepted(4), Ended(4, End.UNFILLED)]


@pytest.fixture
def twenty_in_reach(market):
    market.sell(15, "10.00", max_floor=5)
    market.sell(5, "10.01")
    market.sell(50, "10.02")
    return [Traded(1, 4, 5, "10.00"), Traded(1, 4, 10, "10.00"), Traded(2, 4, 5, "10.01")]


@pytest.mark.parametrize("terms", [{"validity": Validity.FOK}, {"min_size": 21}])
@pytest.mark.usefixtures("twenty_in_reach")
def test_a_failed_size_test_changes_nothing(market, terms):
    """GEN-5"""
    assert market.buy(21, "10.01", **terms) == [Accepted(4), Ended(4, End.UNFILLED)]
    assert (market.bids(), market.asks()) == ([], [(1, 5, "10.00"), (2, 5, "10.01"), (3, 50, "10.02")])


def test_fill_or_kill_counts_hidden_size(market, twenty_in_reach):
    """GEN-5"""
    assert market.buy(20, "10.01", validity=Validity.FOK) == [Accepted(4), *twenty_in_reach]


def test_a_minimum_is_spent_after_entry(market, twenty_in_reach):
    """GEN-5"""
    assert market.buy(60, "10.01", min_size=20) == [Accepted(4), *twenty_in_reach]
    assert market.sell(1, "10.01") == [Accepted(5), Traded(4, 5, 1, "10.01")]


def test_a_minimum_on_a_replace_asks_for_no_more_than_is_left(market):
    """GEN-5"""
    market.sell(8, "10.00")
    order = market.buy(10, "10.00", min_size=8)
    offer = market.sell(2, "10.01")
    assert market.replace(order, 10, "10.01", min_size=8) == [
        Replaced(order),
        Traded(offer, order, 2, "10.01"),
    ]
