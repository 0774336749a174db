"""WAR-7 to WAR-10, the Request For Execution, and WAR-14."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import parse_price
from nyxsim.engine.timers import SECOND
from nyxsim.engine.warrants import AskReason
from tests.engine.harness import Accepted, Ended, Moved, Replaced, Traded
from tests.engine.warrants.desk import BID, OFFER, Asked, Desk, Quoted, Requested


@pytest.mark.parametrize(
    ("side", "price"), [(Side.BUY, "10.10"), (Side.BUY, None), (Side.SELL, "9.00"), (Side.SELL, None)]
)
def test_an_order_that_could_match_the_quote_waits_undisplayed(market, side, price):
    """WAR-7"""
    shown = market.bids(), market.asks()
    order = market.enter(side, 5, price)
    assert order == [Accepted(order), Requested()]
    assert (market.bids(), market.asks()) == shown


def test_a_match_between_investors_waits_too(market):
    """WAR-7"""
    sell, buy = market.sell(5, "10.05"), market.buy(5, "10.06")
    assert (sell, buy) == ([Accepted(sell)], [Accepted(buy), Requested()])
    assert market.quote("10.00", "10.10") == [Quoted(), Traded(sell, buy, 5, "10.05")]


@pytest.mark.parametrize("offer", ["10.08", "10.15"])
def test_a_waiting_order_trades_at_the_fresh_price(market, offer):
    """WAR-8, WAR-10"""
    order = market.buy(5, "10.20")
    assert market.quote("10.00", offer) == [Quoted(), Traded(OFFER, order, 5, offer)]
    assert market.advance(1) == []


def test_an_order_that_the_fresh_quote_misses_rests(market):
    """WAR-8"""
    order = market.buy(5, "10.10")
    assert market.quote("10.05", "10.15") == [Quoted()]
    assert market.bids()[0] == (order.id, 5, "10.10")


def test_later_orders_share_the_wait_and_match_by_price_then_time(market):
    """WAR-8, WAR-9, WAR-10"""
    first = market.buy(5, "10.10")
    market.advance("0.5")
    second, keen = market.buy(6, "10.10"), market.buy(7, "10.20")
    assert (second, keen) == ([Accepted(second)], [Accepted(keen)])
    assert market.advance("0.099999999") == []
    assert market.advance("0.000000001") == [
        Traded(OFFER, keen, 7, "10.10"),
        Traded(OFFER, first, 5, "10.10"),
        Traded(OFFER, second, 6, "10.10"),
    ]


def test_an_order_that_rests_during_the_wait_may_give_a_better_price(market):
    """WAR-8"""
    buy, sell = market.buy(5, "10.10"), market.sell(5, "10.04")
    assert market.advance(1) == [Traded(sell, buy, 5, "10.04")]


def test_an_answered_requests_time_does_not_end_the_next(market):
    """WAR-8"""
    market.buy(5)
    market.advance("0.3")
    market.quote("10.00", "10.10")
    order = market.sell(5)
    assert order == [Accepted(order), Requested()]
    assert market.advance("0.5") == []
    assert market.advance("0.1") == [Traded(BID, order, 5, "10.00")]


def test_the_period_is_the_instruments_and_zero_turns_it_off():
    """WAR-9"""
    slow, off = Desk(refresh_time=3 * SECOND), Desk(refresh_time=0)
    for market in (slow, off):
        market.quote("10.00", "10.10")
    order = slow.buy(5)
    assert (slow.advance("2.9"), slow.advance("0.1")) == ([], [Traded(OFFER, order, 5, "10.10")])
    order = off.buy(5)
    assert order == [Accepted(order), Traded(OFFER, order, 5, "10.10")]


def test_cancels_and_replaces_act_at_once(market):
    """WAR-10"""
    gone, smaller, withdrawn = (market.buy(5, "10.10") for _ in range(3))
    assert market.cancel(gone) == [Ended(gone, End.CANCELLED)]
    assert market.replace(smaller, 3, "10.10") == [Replaced(smaller)]
    assert market.replace(withdrawn, 5, "10.05") == [Replaced(withdrawn)]
    assert market.bids()[0] == (withdrawn.id, 5, "10.05")
    assert market.advance(1) == [Traded(OFFER, smaller, 3, "10.10")]
    assert market.replace(withdrawn, 5, "10.10") == [Replaced(withdrawn), Requested()]


def test_a_quote_that_crosses_resting_orders_trades_without_a_request(market):
    """WAR-10: the order's 10.05 is moved to the new offer."""
    order = market.buy(5, "10.05")
    assert market.quote("9.90", "10.02") == [Quoted(), Traded(order, OFFER, 5, "10.02")]


def test_a_quote_always_takes_a_new_time(market):
    """WAR-10, GEN-1"""
    sell, buy = market.sell(5, "10.10"), market.buy(8, "10.10")
    assert market.quote("10.00", "10.10") == [
        Quoted(),
        Traded(sell, buy, 5, "10.10"),
        Traded(OFFER, buy, 3, "10.10"),
    ]


def test_cancelling_the_quote_ends_the_wait_with_no_trade(market):
    """WAR-2, WAR-8"""
    order = market.buy(5, "10.10")
    assert market.quote() == [Quoted(), Asked(AskReason.CANCELLED)]
    assert (market.advance(1), market.bids()) == ([], [(order.id, 5, "10.10")])


def test_a_halt_ends_the_wait_and_the_order_joins_the_call(market):
    """WAR-8, WAR-12"""
    order = market.buy(5, "10.10")
    assert (market.set_phase(Phase.HALTED), market.advance(1)) == ([Moved(Phase.HALTED)], [])
    assert market.set_phase(Phase.CONTINUOUS) == [Traded(OFFER, order, 5, "10.10"), Moved(Phase.CONTINUOUS)]


def test_indicators(market):
    """WAR-14: 10 s at 0.10 wide for 100, 30 s at 0.20 for 200, 40 s bid only for 50, then 20 s absent."""
    market.advance("9.8")
    market.cancel(market.buy(5))
    market.advance("0.2")
    market.quote("10.00", "10.20", 200)
    market.cancel(market.buy(5))
    market.advance(30)
    market.quote("10.00", size=50, only=Side.BUY)
    market.advance(40)
    market.quote()
    market.advance(20)
    market.set_phase(Phase.CLOSED)
    market.advance(1_000)
    seen = market.book.indicators
    seen.update(market.ledger.timers.now)
    assert (seen.share_present, seen.mean_spread, seen.mean_size) == (0.8, parse_price("0.175"), 112.5)
    assert (seen.one_sided_time, seen.reservations) == (40 * SECOND, 1)
    assert (seen.requests, seen.answers, seen.mean_answer_time) == (2, 1, SECOND // 5)


def test_indicators_have_no_means_before_anything_has_happened():
    """WAR-14"""
    seen = Desk().book.indicators
    assert [seen.share_present, seen.mean_spread, seen.mean_size, seen.mean_answer_time] == [None] * 4
