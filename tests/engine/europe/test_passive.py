"""PAS-1 to PAS-7. The dialects turn these reasons into the notice's codes."""

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import PriceType, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import TODAY, Accepted, Ended, Refused, Replaced, Traded


def test_it_rests_and_trades_as_any_limit_order(market):
    """PAS-1"""
    market.sell(10, "10.01")
    market.buy(5, "10.00")
    assert market.buy(10, "10.00", passive=True) == [Accepted(3)]
    assert market.sell(9, "9.90") == [Accepted(4), Traded(2, 4, 5, "10.00"), Traded(3, 4, 4, "10.00")]


@pytest.mark.parametrize(("offer", "bid"), [("10.00", "10.00"), ("10.00", "10.01"), (None, "0.01")])
def test_it_is_refused_if_it_would_trade(market, offer, bid):
    """PAS-1: at an equal price too, and at any price against a resting market order."""
    market.sell(1, offer)
    assert market.buy(10, bid, passive=True) == [Refused(Reason.PASSIVE_WOULD_TRADE)]


@pytest.mark.parametrize(
    ("price", "terms", "reason"),
    [
        (None, {"price_type": PriceType.MARKET}, Reason.PASSIVE_NEEDS_LIMIT),
        (None, {"price_type": PriceType.MARKET_TO_LIMIT}, Reason.PASSIVE_NEEDS_LIMIT),
        (None, {"price_type": PriceType.PEG}, Reason.PASSIVE_NEEDS_LIMIT),
        ("10.00", {"price_type": PriceType.PEG}, Reason.PASSIVE_NEEDS_LIMIT),
        ("10.00", {"validity": Validity.ON_CLOSE}, Reason.PASSIVE_ON_CLOSE),
        ("10.00", {"validity": Validity.IOC}, Reason.PASSIVE_VALIDITY),
        ("10.00", {"validity": Validity.FOK}, Reason.PASSIVE_VALIDITY),
        ("10.00", {"validity": Validity.TILL_DATE, "expire_on": TODAY}, Reason.PASSIVE_VALIDITY),
        ("10.00", {"min_size": 1}, Reason.PASSIVE_MIN_SIZE),
        ("10.00", {"min_size": 99}, Reason.PASSIVE_MIN_SIZE),
        ("10.00", {"cross": True}, Reason.PASSIVE_CROSS),
    ],
)
def test_barred_instructions_on_entry_and_on_replace(market, price, terms, reason):
    """PAS-2, PAS-3, PAS-4, PAS-6"""
    order = market.buy(10, "10.00")
    assert market.buy(10, price, passive=True, **terms) == [Refused(reason)]
    assert market.replace(order, 10, price, passive=True, **terms) == [Refused(reason)]


def test_it_may_be_good_till_time(market):
    """PAS-3"""
    terms = {"validity": Validity.TILL_TIME, "expire_at": market.after(5)}
    assert market.buy(10, "10.00", passive=True, **terms) == [Accepted(1)]
    assert market.advance(5) == [Ended(1, End.EXPIRED)]


def test_it_may_have_a_reserve(market):
    """PAS-4"""
    market.buy(100, "10.00", passive=True, max_floor=10)
    assert market.bids() == [(1, 10, "10.00")]


@pytest.mark.parametrize("phase", [phase for phase in Phase if phase is not Phase.CONTINUOUS])
def test_it_needs_continuous_trading(market, phase):
    """PAS-5"""
    order = market.buy(10, "10.00", validity=Validity.TILL_DATE, expire_on=TODAY.replace(year=2011))
    market.set_phase(phase)
    assert market.buy(10, "10.00", passive=True) == [Refused(Reason.PASSIVE_NEEDS_CONTINUOUS)]
    assert market.replace(order, 10, "10.00", passive=True) == [Refused(Reason.PASSIVE_NEEDS_CONTINUOUS)]


@pytest.mark.parametrize(
    ("price", "terms"),
    [
        ("10.00", {}),
        ("10.00", {"min_size": 4}),
        (None, {}),
        (None, {"price_type": PriceType.MARKET_TO_LIMIT}),
    ],
)
def test_any_resting_order_can_become_passive(market, price, terms):
    """PAS-6"""
    market.sell(4, "10.00")
    order = market.buy(10, price, **terms)
    assert market.replace(order, 10, "9.99", passive=True) == [Replaced(order)]
    assert market.bids() == [(2, 6, "9.99")]


def test_a_replace_that_would_trade_leaves_the_order_first(market):
    """PAS-6, GEN-3"""
    order = market.buy(10, "10.00")
    market.buy(10, "10.00")
    market.sell(10, "10.01")
    assert market.replace(order, 10, "10.01", passive=True) == [Refused(Reason.PASSIVE_WOULD_TRADE)]
    assert market.sell(1, "10.00") == [Accepted(4), Traded(order, 4, 1, "10.00")]


def test_the_first_of_several_faults_answers(market):
    """PAS-7: each fault is mended in turn."""
    market.sell(10, "10.00")
    market.set_phase(Phase.HALTED)
    faults = {"price_type": PriceType.PEG, "cross": True, "validity": Validity.IOC, "min_size": 5}
    for mended, reason in [
        ("price_type", Reason.PASSIVE_NEEDS_LIMIT),
        ("cross", Reason.PASSIVE_CROSS),
        ("validity", Reason.PASSIVE_VALIDITY),
        ("min_size", Reason.PASSIVE_MIN_SIZE),
    ]:
        assert market.buy(10, "10.00", passive=True, **faults) == [Refused(reason)]
        del faults[mended]
    assert market.buy(10, "10.00", passive=True) == [Refused(Reason.PASSIVE_NEEDS_CONTINUOUS)]
    market.set_phase(Phase.CONTINUOUS)
    assert market.buy(10, "10.00", passive=True) == [Refused(Reason.PASSIVE_WOULD_TRADE)]


@pytest.mark.parametrize("passive", [True, False])
def test_changing_only_the_flag_keeps_priority(market, passive):
    """PAS-7"""
    order = market.buy(10, "10.00", passive=not passive)
    market.buy(10, "10.00")
    assert market.replace(order, 10, "10.00", passive=passive) == [Replaced(order)]
    assert market.bids() == [(1, 10, "10.00"), (2, 10, "10.00")]


def test_a_replace_without_the_flag_may_take(market):
    """PAS-7"""
    order = market.buy(10, "10.00", passive=True)
    offer = market.sell(10, "10.01")
    assert market.replace(order, 10, "10.01") == [Replaced(order), Traded(offer, order, 10, "10.01")]
