"""EUR-4"""

import pytest

from nyxsim.engine.events import Liquidity
from nyxsim.engine.orders import Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Fill, Refused, Traded


@pytest.fixture
def quoted(market):
    market.buy(10, "9.95")
    market.sell(10, "10.05")
    return market


@pytest.mark.parametrize("price", ["9.95", "10.01", "10.05"])
def test_a_cross_supplies_both_sides_and_leaves_the_book_alone(quoted, price):
    """EUR-4"""
    assert quoted.buy(500, price, cross=True) == [Accepted(3), Traded(3, 3, 500, price)]
    assert quoted.fills == [
        Fill("trader", 3, side, Liquidity.CROSSED, 500, 0) for side in (Side.BUY, Side.SELL)
    ]
    assert (quoted.bids(), quoted.asks()) == ([(1, 10, "9.95")], [(2, 10, "10.05")])
    assert quoted.cancel(3) == [Refused(Reason.FINISHED_ORDER)]


@pytest.mark.parametrize(
    ("price", "terms", "reason"),
    [
        ("9.94", {}, Reason.CROSS_OUTSIDE_QUOTE),
        ("10.06", {}, Reason.CROSS_OUTSIDE_QUOTE),
        (None, {}, Reason.CROSS_NOT_PLAIN),
        ("10.00", {"max_floor": 5}, Reason.CROSS_NOT_PLAIN),
        ("10.00", {"min_size": 5}, Reason.CROSS_NOT_PLAIN),
    ],
)
def test_refused_crosses(quoted, price, terms, reason):
    """EUR-4"""
    assert quoted.buy(500, price, cross=True, **terms) == [Refused(reason)]


def test_a_cross_needs_continuous_trading_and_a_new_order(quoted):
    """EUR-4"""
    assert quoted.replace(1, 10, "10.00", cross=True) == [Refused(Reason.CROSS_BY_REPLACE)]
    quoted.set_phase(Phase.HALTED)
    assert quoted.buy(500, "10.00", cross=True) == [Refused(Reason.CROSS_NEEDS_CONTINUOUS)]


def test_a_cross_sets_the_last_price_and_an_empty_side_sets_no_bound(market):
    """EUR-4, EUR-2"""
    market.buy(500, "10.50", cross=True)
    market.buy(10)
    assert market.sell(10) == [Accepted(3), Traded(2, 3, 10, "10.50")]
