"""GEN-6. The harness checks that each refusal changed nothing."""

from datetime import timedelta

import pytest

from nyxsim.engine.book import Instrument
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.events import End
from nyxsim.engine.ledger import Limits
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.prices import Ticks, parse_price
from nyxsim.engine.reasons import Reason
from tests.engine.harness import START, TODAY, Accepted, Ended, Harness, Refused


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("size", "price", "terms", "reason"),
    [
        (0, "10.00", {}, Reason.SIZE_NOT_POSITIVE),
        (-1, None, {}, Reason.SIZE_NOT_POSITIVE),
        (10, "0", {}, Reason.PRICE_NOT_POSITIVE),
        (10, "-0.01", {}, Reason.PRICE_NOT_POSITIVE),
        (10, None, {"price_type": PriceType.LIMIT}, Reason.PRICE_NOT_POSITIVE),
        (10, "10.001", {}, Reason.OFF_TICK),
        (10, "10.00", {"price_type": PriceType.MARKET}, Reason.PRICE_NOT_ALLOWED),
        (10, "10.00", {"price_type": PriceType.MARKET_TO_LIMIT}, Reason.PRICE_NOT_ALLOWED),
        (10, "10.00", {"min_size": 11}, Reason.BAD_MIN_SIZE),
        (10, "10.00", {"min_size": -1}, Reason.BAD_MIN_SIZE),
        (10, "10.00", {"max_floor": -1}, Reason.BAD_MAX_FLOOR),
        (10, "10.00", {"validity": Validity.TILL_TIME, "expire_at": START}, Reason.EXPIRY_PASSED),
        (
            10,
            "10.00",
            {"validity": Validity.TILL_DATE, "expire_on": TODAY - timedelta(1)},
            Reason.EXPIRY_PASSED,
        ),
    ],
)
def test_bad_values(side, size, price, terms, reason):
    """GEN-6"""
    assert Harness(EuropeanMarket).enter(side, size, price, **terms) == [Refused(reason)]


def test_the_tick_depends_on_the_price_band():
    """GEN-6"""
    ticks = Ticks({0: parse_price("0.05"), parse_price("3.00"): parse_price("0.10")})
    market = Harness(EuropeanMarket, Instrument("TEST", ticks))
    assert market.buy(1, "2.95") == [Accepted(1)]
    assert market.buy(1, "3.00") == [Accepted(2)]
    assert market.buy(1, "3.05") == [Refused(Reason.OFF_TICK)]


def test_an_id_is_used_up_by_an_order_a_replace_or_a_cancel(market):
    """GEN-6"""
    order = market.buy(10, "10.00", client_id="enter")
    market.replace(order, 5, "10.00", client_id="replace")
    assert market.cancel(order, client_id="enter") == [Refused(Reason.DUPLICATE_ID)]
    assert market.cancel(order, client_id="cancel") == [Ended(order, End.CANCELLED)]
    for used in ("enter", "replace", "cancel"):
        assert market.buy(10, "10.00", client_id=used) == [Refused(Reason.DUPLICATE_ID)]


def test_an_id_is_free_after_a_refusal_and_for_other_users(market):
    """GEN-6"""
    assert market.buy(0, "10.00", client_id="a") == [Refused(Reason.SIZE_NOT_POSITIVE)]
    assert market.buy(1, "10.00", client_id="a") == [Accepted(1)]
    assert market.buy(1, "10.00", client_id="a", user="other") == [Accepted(2)]


def test_only_a_users_own_open_order_can_be_changed(market):
    """GEN-6"""
    filled, cancelled = market.buy(1, "10.00"), market.buy(1, "9.00")
    foreign = market.sell(2, "10.00", user="other")
    market.cancel(cancelled)
    for order, reason in [
        (99, Reason.UNKNOWN_ORDER),
        (filled, Reason.FINISHED_ORDER),
        (cancelled, Reason.FINISHED_ORDER),
        (foreign, Reason.FOREIGN_ORDER),
    ]:
        assert market.cancel(order) == [Refused(reason)]
        assert market.replace(order, 5, "10.00") == [Refused(reason)]


def test_an_order_is_found_by_its_latest_client_id(market):
    """GEN-6"""
    market.replace(market.buy(10, "10.00", client_id="old"), 5, "10.00", client_id="new")
    find, user = market.engine.find_open, market.user("trader")
    assert find(user, 0, "new") is market.orders[1]
    assert find(user, 0, "old") is Reason.SUPERSEDED_ID
    assert find(market.user("other"), 0, "new") is Reason.UNKNOWN_ORDER


def test_an_order_beyond_the_history_is_still_known_to_be_finished(europe):
    """GEN-6"""
    market = europe(limits=Limits(history=1))
    market.cancel(market.buy(1, "10.00", client_id="a"))
    market.cancel(market.buy(1, "10.00"))
    assert market.engine.find_open(market.user("trader"), 0, "a") is Reason.FINISHED_ORDER


def test_a_replace_cannot_change_the_instrument(market):
    """GEN-3"""
    order = market.buy(10, "10.00")
    assert market.replace(order, 10, "10.00", book=market.market.book("OTHER")) == [
        Refused(Reason.SYMBOL_CHANGED)
    ]


def test_open_orders_are_bounded_for_each_user(europe):
    market = europe(limits=Limits(open_orders=1))
    order = market.buy(1, "10.00")
    assert market.buy(1, "10.00") == [Refused(Reason.TOO_MANY_ORDERS)]
    assert market.buy(1, "10.00", user="other") == [Accepted(2)]
    market.cancel(order)
    assert market.buy(1, "10.00") == [Accepted(3)]


def test_listing_on_first_use_is_bounded_and_can_be_off():
    assert (
        Harness(EuropeanMarket, limits=Limits(instruments=1)).market.book("B") is Reason.TOO_MANY_INSTRUMENTS
    )
    assert Harness(EuropeanMarket, lists_unknown=False).market.book("B") is Reason.UNKNOWN_SYMBOL


def test_each_reason_fits_a_text_field():
    assert [reason for reason in Reason if len(reason.value) > 40] == []
