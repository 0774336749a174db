"""EUR-3, and EUR-5 for pegs."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import PriceType, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Ended, Refused, Replaced, Traded

PEG = {"price_type": PriceType.PEG}


def test_pegs_follow_both_ways_and_queue_last_in_their_own_order(market):
    """EUR-3"""
    market.buy(10, "9.90")
    market.buy(5, **PEG)
    market.buy(6, **PEG)
    market.buy(7, "9.90")
    assert market.bids() == [(1, 10, "9.90"), (2, 5, "9.90"), (3, 6, "9.90"), (4, 7, "9.90")]
    better = market.buy(8, "9.95")
    assert market.bids() == [(5, 8, "9.95"), (2, 5, "9.95"), (3, 6, "9.95"), (1, 10, "9.90"), (4, 7, "9.90")]
    market.cancel(better)
    assert market.bids() == [(1, 10, "9.90"), (4, 7, "9.90"), (2, 5, "9.90"), (3, 6, "9.90")]


def test_a_peg_stops_at_its_price_and_follows_again_below_it(market):
    """EUR-3"""
    market.buy(10, "9.90")
    market.buy(5, "9.93", **PEG)
    better = market.buy(8, "9.95")
    assert market.bids() == [(3, 8, "9.95"), (2, 5, "9.93"), (1, 10, "9.90")]
    market.cancel(better)
    assert market.bids() == [(1, 10, "9.90"), (2, 5, "9.90")]


def test_a_peg_moves_only_after_the_incoming_order_is_done(market):
    """EUR-3"""
    market.buy(10, "9.90")
    best = market.buy(10, "9.95")
    peg = market.buy(5, **PEG)
    assert market.sell(12, "9.90") == [Accepted(4), Traded(best, 4, 10, "9.95"), Traded(peg, 4, 2, "9.95")]
    assert market.bids() == [(1, 10, "9.90"), (3, 3, "9.90")]


def test_pegs_are_cancelled_with_the_last_limit(market):
    """EUR-3: neither another peg nor a market order is a limit to follow."""
    limit = market.buy(10, "9.90")
    first, second = market.buy(5, **PEG), market.buy(5, "9.80", **PEG)
    market.buy(5)
    assert market.cancel(limit) == [
        Ended(limit, End.CANCELLED),
        Ended(first, End.NO_PRICE),
        Ended(second, End.NO_PRICE),
    ]


def test_a_peg_follows_a_replace_and_an_expiry(market):
    """EUR-3"""
    limit = market.buy(10, "9.90")
    peg = market.buy(5, **PEG)
    terms = {"validity": Validity.TILL_TIME, "expire_at": market.after(1)}
    assert market.replace(limit, 10, "9.80", **terms) == [Replaced(limit)]
    assert market.bids() == [(1, 10, "9.80"), (2, 5, "9.80")]
    assert market.advance(1) == [Ended(limit, End.EXPIRED), Ended(peg, End.NO_PRICE)]


def test_a_peg_needs_another_order_to_follow(market):
    """EUR-3"""
    market.sell(10, "10.10")
    assert market.buy(5, "10.00", **PEG) == [Refused(Reason.NOTHING_TO_PEG_TO)]
    only = market.buy(10, "9.90")
    assert market.replace(only, 10, **PEG) == [Refused(Reason.NOTHING_TO_PEG_TO)]


def test_a_peg_needs_continuous_trading(market):
    """EUR-3"""
    market.buy(10, "9.90")
    market.set_phase(Phase.PRE_OPENING)
    assert market.buy(5, **PEG) == [Refused(Reason.PEG_NEEDS_CONTINUOUS)]


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"validity": Validity.IOC}, Reason.PEG_VALIDITY),
        ({"validity": Validity.FOK}, Reason.PEG_VALIDITY),
        ({"min_size": 1}, Reason.PEG_MIN_SIZE),
    ],
)
def test_a_peg_takes_no_ioc_or_minimum(market, terms, reason):
    """EUR-5"""
    market.buy(10, "9.90")
    assert market.buy(5, **PEG, **terms) == [Refused(reason)]
