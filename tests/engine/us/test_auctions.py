"""On-open and on-close orders, which use the same auction as every other market."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import Accepted, Ended, Moved, Refused

ON_OPEN, ON_CLOSE = {"validity": Validity.ON_OPEN}, {"validity": Validity.ON_CLOSE}


@pytest.mark.parametrize("call", [Phase.PRE_OPENING, Phase.HALTED])
@pytest.mark.parametrize("limit", [None, "10.00"])
def test_an_on_open_order_lives_for_one_auction(each, call, limit):
    """AUC-1"""
    each.set_phase(call)
    order = each.buy(10, limit, **ON_OPEN)
    each.sell(4, "10.00")
    trade, *rest = each.set_phase(Phase.CONTINUOUS)
    assert (trade.size, trade.price) == (4, "10.00")
    assert rest == [Ended(order, End.EXPIRED), Moved(Phase.CONTINUOUS)]
    assert each.buy(10, limit, **ON_OPEN) == [Refused(Reason.TOO_LATE_FOR_OPEN)]


def test_an_on_open_order_never_reaches_the_closing_auction(each):
    """EUR-7"""
    each.set_phase(Phase.HALTED)
    order = each.buy(10, "10.00", **ON_OPEN)
    assert each.set_phase(Phase.CLOSING_CALL) == [Moved(Phase.CLOSING_CALL), Ended(order, End.EXPIRED)]


@pytest.mark.parametrize("limit", [None, "10.00"])
def test_an_on_close_order_sleeps_until_the_closing_call(each, limit):
    """EUR-7, AUC-1"""
    each.sell(4, "10.00")
    order = each.buy(10, limit, **ON_CLOSE)
    assert (order, each.bids()) == ([Accepted(2)], [])
    each.set_phase(Phase.HALTED)
    assert each.set_phase(Phase.CONTINUOUS) == [Moved(Phase.CONTINUOUS)]
    each.set_phase(Phase.CLOSING_CALL)
    trade, *rest = each.set_phase(Phase.CLOSED)
    assert (trade.size, trade.price) == (4, "10.00")
    assert rest == [Ended(order, End.EXPIRED), Moved(Phase.CLOSED)]


def test_a_market_order_does_not_outlast_the_auction(each):
    """AUC-2"""
    each.set_phase(Phase.PRE_OPENING)
    order = each.buy(10)
    assert each.set_phase(Phase.CONTINUOUS) == [Ended(order, End.UNFILLED), Moved(Phase.CONTINUOUS)]
