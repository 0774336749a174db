"""EUR-6. The collar is 10% around 10.00: from 9.00 to 11.00."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Ended, Moved, Refused, Traded

UP_TO_THE_COLLAR = [Accepted(4), Traded(1, 4, 10, "10.50"), Traded(2, 4, 10, "11.00")]


@pytest.fixture
def market(europe):
    market = europe(collar="10")
    for price in ("10.50", "11.00", "11.01"):
        market.sell(10, price)
    return market


def test_a_far_limit_reserves_nothing_if_it_trades_within_the_collar(market):
    """EUR-6"""
    assert market.buy(20, "15.00") == UP_TO_THE_COLLAR


@pytest.mark.parametrize("price", ["11.01", None])
def test_going_further_reserves_the_instrument(market, price):
    """EUR-6: the order's own trades do not move its collar."""
    assert market.buy(25, price) == [*UP_TO_THE_COLLAR, Moved(Phase.RESERVED)]
    assert market.bids() == [(4, 5, price)]
    assert market.sell(1, "11.00") == [Accepted(5)]


def test_leaving_the_reservation_uncrosses_the_book(market):
    """EUR-6"""
    market.buy(25, "11.01")
    trade, moved = market.set_phase(Phase.CONTINUOUS)
    assert (trade.size, trade.price, moved) == (5, "11.01", Moved(Phase.CONTINUOUS))
    assert (market.bids(), market.asks()) == ([], [(3, 5, "11.01")])


def test_the_remainder_of_an_ioc_is_killed(market):
    """EUR-6"""
    assert market.buy(25, "11.01", validity=Validity.IOC) == [
        *UP_TO_THE_COLLAR,
        Moved(Phase.RESERVED),
        Ended(4, End.UNFILLED),
    ]


@pytest.mark.parametrize("terms", [{"validity": Validity.FOK}, {"min_size": 21}])
def test_size_beyond_the_collar_could_not_really_trade(market, terms):
    """EUR-6, GEN-5"""
    assert market.buy(21, "11.01", **terms) == [Accepted(4), Ended(4, End.UNFILLED)]


def test_the_next_order_has_a_collar_around_the_last_trade(market):
    """EUR-6"""
    market.buy(10, "10.50")
    assert market.buy(20, "11.01") == [Accepted(5), Traded(2, 5, 10, "11.00"), Traded(3, 5, 10, "11.01")]


def test_a_resting_order_beyond_the_far_end_does_not_trade(market):
    """EUR-6"""
    assert market.sell(10, "8.99") == [Accepted(4)]
    assert market.buy(10, "10.00") == [Accepted(5), Moved(Phase.RESERVED)]


def test_a_cross_beyond_the_collar_is_refused(europe):
    """EUR-6"""
    market = europe(collar="10")
    reason = Reason.ABOVE_COLLAR if market.side(Side.BUY) is Side.BUY else Reason.BELOW_COLLAR
    assert market.buy(10, "11.01", cross=True) == [Refused(reason)]
    assert market.buy(10, "11.00", cross=True) == [Accepted(1), Traded(1, 1, 10, "11.00")]


def test_there_is_no_collar_before_there_is_a_price(europe):
    """EUR-6"""
    market = europe(reference=None, collar="10")
    market.sell(10, "15.00")
    assert market.buy(10) == [Accepted(2), Traded(1, 2, 10, "15.00")]
