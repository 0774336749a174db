"""GEN-7, and what each phase lets an order do."""

from datetime import timedelta

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import TODAY, Accepted, Ended, Moved, Refused, Traded

A_DAY = 86_400
GATHERING = [Phase.PRE_OPENING, Phase.CLOSING_CALL, Phase.HALTED, Phase.RESERVED]


def timed(market, seconds):
    return {"validity": Validity.TILL_TIME, "expire_at": market.after(seconds)}


def dated(days):
    return {"validity": Validity.TILL_DATE, "expire_on": TODAY + timedelta(days)}


def test_day_orders_expire_at_the_close_and_dated_ones_at_the_close_of_their_date(market):
    """GEN-7"""
    day = market.buy(10, "9.99")
    today = market.buy(10, "9.98", **dated(0))
    tomorrow = market.buy(10, "9.97", **dated(1))
    assert market.set_phase(Phase.CLOSED) == [
        Moved(Phase.CLOSED),
        Ended(day, End.EXPIRED),
        Ended(today, End.EXPIRED),
    ]
    assert market.advance(A_DAY) == []
    assert market.set_phase(Phase.CONTINUOUS) == [Moved(Phase.CONTINUOUS)]
    assert market.set_phase(Phase.CLOSED) == [Moved(Phase.CLOSED), Ended(tomorrow, End.EXPIRED)]


def test_an_order_dated_for_a_day_without_trading_does_not_reach_the_next(market):
    """GEN-7"""
    order = market.buy(10, "10.00", **dated(1))
    market.set_phase(Phase.CLOSED)
    market.advance(2 * A_DAY)
    assert market.set_phase(Phase.CONTINUOUS) == [Ended(order, End.EXPIRED), Moved(Phase.CONTINUOUS)]


def test_timed_orders_expire_at_their_time_in_order(market):
    """GEN-7"""
    late = market.buy(10, "10.00", **timed(market, 6))
    early = market.buy(10, "10.00", **timed(market, 5))
    assert market.advance("4.999999999") == []
    assert market.advance("1.000000001") == [Ended(early, End.EXPIRED), Ended(late, End.EXPIRED)]


def test_a_timed_order_waits_for_its_time_through_the_close(market):
    """GEN-7"""
    order = market.buy(10, "10.00", **timed(market, 5))
    assert market.set_phase(Phase.CLOSED) == [Moved(Phase.CLOSED)]
    assert market.advance(5) == [Ended(order, End.EXPIRED)]


def test_only_an_open_orders_latest_time_counts(market):
    """GEN-7"""
    filled, extended, untimed = (market.buy(10, "10.00", **timed(market, 5)) for _ in range(3))
    assert market.sell(10, "10.00") == [Accepted(4), Traded(filled, 4, 10, "10.00")]
    market.replace(extended, 10, "10.00", **timed(market, 8))
    market.replace(untimed, 10, "10.00")
    assert market.advance(7) == []
    assert market.advance(100) == [Ended(extended, End.EXPIRED)]


@pytest.mark.parametrize("phase", GATHERING)
def test_orders_gather_and_leaving_uncrosses_the_book(market, phase):
    """EUR-7, AUC-1"""
    market.set_phase(phase)
    assert market.buy(10, "10.05") == [Accepted(1)]
    assert market.sell(6, "9.95") == [Accepted(2)]
    events = market.set_phase(Phase.CONTINUOUS)
    assert events in ([Traded(*pair, 6, "10.05"), Moved(Phase.CONTINUOUS)] for pair in [(1, 2), (2, 1)])
    assert (market.bids(), market.asks()) == ([(1, 4, "10.05")], [])


def test_a_limit_behind_unfilled_market_orders_bounds_the_auction_price(market):
    """AUC-1: the buy at 10.05 is left unfilled, so the reference price of 10.00 is too low."""
    market.set_phase(Phase.PRE_OPENING)
    market.buy(20)
    market.buy(10, "10.05")
    market.sell(10)
    trade, _ = market.set_phase(Phase.CONTINUOUS)
    assert (trade.size, trade.price) == (10, "10.05")


@pytest.mark.parametrize("phase", GATHERING)
@pytest.mark.parametrize("terms", [{"validity": Validity.IOC}, {"validity": Validity.FOK}, {"min_size": 1}])
def test_an_order_that_must_trade_on_entry_cannot_gather(market, phase, terms):
    """GEN-5"""
    market.set_phase(phase)
    assert market.buy(10, "10.00", **terms) == [Refused(Reason.NEEDS_TRADING)]


def test_a_closed_market_takes_only_cancels(market):
    """EUR-7"""
    order = market.buy(10, "10.00", **dated(1))
    market.set_phase(Phase.CLOSED)
    assert market.buy(10, "10.00") == [Refused(Reason.MARKET_CLOSED)]
    assert market.replace(order, 5, "10.00", **dated(1)) == [Refused(Reason.MARKET_CLOSED)]
    assert market.cancel(order) == [Ended(order, End.CANCELLED)]


def test_trading_at_last_is_at_that_price_only(market):
    """EUR-7"""
    market.sell(10, "9.95")
    market.set_phase(Phase.TRADING_AT_LAST)
    assert market.buy(10, "10.01") == [Refused(Reason.NOT_AT_LAST_PRICE)]
    assert market.buy(10) == [Refused(Reason.NOT_AT_LAST_PRICE)]
    assert market.buy(4, "10.00") == [Accepted(2), Traded(1, 2, 4, "10.00")]
