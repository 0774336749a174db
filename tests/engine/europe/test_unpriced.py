"""EUR-1, EUR-2 and EUR-5: market and market-to-limit orders."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import PriceType, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Ended, Refused, Traded

TO_LIMIT = {"price_type": PriceType.MARKET_TO_LIMIT}


def test_market_to_limit_becomes_a_limit_at_the_best_opposite_price(market):
    """EUR-1, the fact sheet's example"""
    market.buy(10, "10.00")
    market.buy(10, "9.90")
    assert market.sell(25, **TO_LIMIT) == [Accepted(3), Traded(1, 3, 10, "10.00")]
    assert (market.bids(), market.asks()) == ([(2, 10, "9.90")], [(3, 15, "10.00")])


def test_market_to_limit_needs_an_opposite_order(market):
    """EUR-1"""
    market.buy(10, "10.00")
    assert market.buy(10, **TO_LIMIT) == [Refused(Reason.NO_OPPOSITE_ORDER)]


def test_market_to_limit_takes_the_price_of_a_resting_market_order(market):
    """EUR-1, EUR-2"""
    market.buy(10)
    assert market.sell(25, **TO_LIMIT) == [Accepted(2), Traded(1, 2, 10, "10.00")]
    assert market.asks() == [(2, 15, "10.00")]


def test_a_rested_market_to_limit_order_is_replaced_as_a_limit(market):
    """EUR-1, GEN-2"""
    market.sell(10, "10.00")
    order = market.buy(25, **TO_LIMIT)
    market.buy(5, "10.00")
    market.replace(order, 20, "10.00")
    assert market.bids() == [(2, 10, "10.00"), (3, 5, "10.00")]


def test_in_a_call_its_remainder_becomes_a_limit_at_the_auction_price(market):
    """EUR-1"""
    market.set_phase(Phase.PRE_OPENING)
    market.buy(50, **TO_LIMIT)
    market.sell(40, **TO_LIMIT)
    market.set_phase(Phase.CONTINUOUS)
    assert (market.bids(), market.asks()) == ([(1, 10, "10.00")], [])


def test_a_market_order_sweeps_and_rests_unpriced_at_the_front(market):
    """EUR-2, the fact sheet's example, with a limit bid to queue ahead of"""
    market.sell(100, "10.20")
    market.sell(60, "10.30")
    market.buy(5, "10.10")
    assert market.buy(200) == [Accepted(4), Traded(1, 4, 100, "10.20"), Traded(2, 4, 60, "10.30")]
    assert market.bids() == [(4, 40, None), (3, 5, "10.10")]


@pytest.mark.parametrize(
    ("bid", "limit", "price"),
    [
        ("9.90", "9.95", "10.00"),
        ("10.10", "10.05", "10.10"),
        ("10.10", "10.20", "10.20"),
        ("9.90", None, "10.00"),
        ("10.10", None, "10.10"),
    ],
)
def test_a_resting_market_buy_trades_at_the_highest_of_three_prices(market, bid, limit, price):
    """EUR-2"""
    market.buy(10, bid)
    resting = market.buy(10)
    assert market.sell(4, limit) == [Accepted(3), Traded(resting, 3, 4, price)]


def test_the_reference_price_is_the_last_trade(market):
    """EUR-2"""
    market.sell(1, "10.30")
    market.buy(11)
    market.buy(10, "9.90")
    assert market.sell(12, "9.80") == [Accepted(4), Traded(2, 4, 10, "10.30"), Traded(3, 4, 2, "9.90")]


def test_market_orders_cannot_meet_without_any_price(europe):
    """EUR-2"""
    market = europe(reference=None)
    market.buy(10)
    assert market.sell(4) == [Refused(Reason.NO_REFERENCE_PRICE)]
    assert market.sell(4, **TO_LIMIT) == [Refused(Reason.NO_REFERENCE_PRICE)]
    assert market.sell(4, "9.00") == [Accepted(2), Traded(1, 2, 4, "9.00")]
    assert market.sell(4) == [Accepted(3), Traded(1, 3, 4, "9.00")]


def test_market_to_limit_takes_ioc_and_a_minimum_at_its_one_price(market):
    """EUR-5"""
    market.sell(10, "10.00")
    market.sell(10, "10.01")
    assert market.buy(15, min_size=11, **TO_LIMIT) == [Accepted(3), Ended(3, End.UNFILLED)]
    assert market.buy(15, min_size=10, validity=Validity.IOC, **TO_LIMIT) == [
        Accepted(4),
        Traded(1, 4, 10, "10.00"),
        Ended(4, End.UNFILLED),
    ]


@pytest.mark.parametrize("price_type", [PriceType.MARKET, PriceType.MARKET_TO_LIMIT, PriceType.PEG])
def test_only_a_limit_takes_a_reserve(market, price_type):
    """EUR-5"""
    market.buy(10, "9.99")
    market.sell(10, "10.01")
    assert market.buy(50, price_type=price_type, max_floor=5) == [Refused(Reason.RESERVE_NEEDS_LIMIT)]
