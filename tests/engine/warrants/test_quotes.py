"""WAR-1 to WAR-6: what investors and the issuer may send, presence, and the boundaries."""

from datetime import timedelta
from decimal import Decimal

import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import parse_price
from nyxsim.engine.reasons import Reason
from nyxsim.engine.warrants import AskReason
from tests.engine.harness import TODAY, Accepted, Ended, Moved, Refused, Traded
from tests.engine.warrants.desk import BID, OFFER, Asked, Desk, Quoted, Requested


def dated(days):
    return {"validity": Validity.TILL_DATE, "expire_on": TODAY + timedelta(days)}


def test_orders_rest_at_any_price_with_no_quote_and_nothing_trades():
    """WAR-1, WAR-2"""
    market = Desk()
    outcomes = [market.buy(5, "900.00"), market.buy(6), market.sell(7, "0.01", **dated(3))]
    assert outcomes == [[Accepted(1)], [Accepted(2)], [Accepted(3)]]
    assert market.advance(60) == []
    assert (market.bids(), market.asks()) == ([(2, 6, None), (1, 5, "900.00")], [(3, 7, "0.01")])


def test_the_close_ends_the_quote_and_day_orders_but_not_dated_ones(market):
    """WAR-1, GEN-7"""
    day, later = market.buy(5, "9.00"), market.buy(5, "8.00", **dated(1))
    assert market.set_phase(Phase.CLOSED) == [Moved(Phase.CLOSED), Ended(day, End.EXPIRED)]
    assert (market.bids(), market.asks()) == ([(later.id, 5, "8.00")], [])
    assert market.quote("10.00", "10.10") == [Refused(Reason.MARKET_CLOSED)]


@pytest.mark.parametrize(
    ("price", "terms", "reason"),
    [
        (None, {"price_type": PriceType.MARKET_TO_LIMIT}, Reason.NEEDS_PRE_OPENING),
        (None, {"price_type": PriceType.PEG}, Reason.WARRANT_ORDER_TYPE),
        ("10.10", dated(-1), Reason.EXPIRY_PASSED),
        ("10.10", {"price_type": PriceType.MARKET}, Reason.PRICE_NOT_ALLOWED),
        ("10.10", {"validity": Validity.IOC}, Reason.WARRANT_VALIDITY),
        ("10.10", {"validity": Validity.ON_CLOSE}, Reason.WARRANT_VALIDITY),
        ("10.10", {"passive": True}, Reason.WARRANT_INSTRUCTION),
        ("10.10", {"max_floor": 2}, Reason.WARRANT_INSTRUCTION),
        ("10.10", {"min_size": 2}, Reason.WARRANT_INSTRUCTION),
        ("10.10", {"cross": True}, Reason.WARRANT_INSTRUCTION),
    ],
)
def test_a_bad_order_is_refused_and_sends_no_request(market, price, terms, reason):
    """WAR-1"""
    assert market.buy(5, price, **terms) == [Refused(reason)]


@pytest.mark.parametrize(
    ("prices", "options", "reason"),
    [
        (("10.01", "10.09"), {"user": "trader"}, Reason.NOT_THE_ISSUER),
        ((), {"user": "trader"}, Reason.NOT_THE_ISSUER),
        (("10.06", "10.05"), {}, Reason.QUOTE_CROSSED),
        (("10.05", "10.05"), {}, Reason.QUOTE_CROSSED),
        (("10.01", "10.09"), {"size": 9, "offer_size": 10}, Reason.QUOTE_TOO_SMALL),
        (("10.01", "10.09"), {"offer_size": 9}, Reason.QUOTE_TOO_SMALL),
        (("10.01", "10.09"), {"size": -10}, Reason.QUOTE_TOO_SMALL),
        (("10.01", None), {}, Reason.QUOTE_NEEDS_FLAG),
        ((None, "10.09"), {}, Reason.QUOTE_NEEDS_FLAG),
        (("10.01", None), {"only": Side.SELL}, Reason.QUOTE_AGAINST_FLAG),
        (("10.01", "10.09"), {"only": Side.BUY}, Reason.QUOTE_AGAINST_FLAG),
        (("0", "10.09"), {}, Reason.PRICE_NOT_POSITIVE),
        (("10.01", "10.095"), {}, Reason.OFF_TICK),
    ],
)
def test_a_bad_quote_leaves_the_standing_one_and_answers_no_request(market, prices, options, reason):
    """WAR-2"""
    order = market.buy(5, "10.10")
    assert market.quote(*prices, **options) == [Refused(reason)]
    assert market.boundaries() == ("10.00", "10.10")
    assert market.advance("0.6") == [Traded(OFFER, order, 5, "10.10")]


def test_the_least_size_is_tested_on_entry_only():
    """WAR-2"""
    market = Desk(refresh_time=0)
    assert market.quote("10.00", "10.10", 10) == [Quoted()]
    order = market.buy(9)
    assert order == [Accepted(order), Traded(OFFER, order, 9, "10.10")]
    assert (market.book.issuer_present, market.book.phase) == (True, Phase.CONTINUOUS)


def test_cancelling_the_quote_reserves_once_and_a_new_one_reopens(market):
    """WAR-3"""
    assert market.quote() == [Quoted(), Asked(AskReason.CANCELLED)]
    assert (market.book.phase, market.bids(), market.asks()) == (Phase.RESERVED, [], [])
    assert market.quote() == [Quoted()]
    assert market.quote("9.00", "9.10") == [Quoted()]
    assert market.book.phase is Phase.CONTINUOUS


@pytest.mark.parametrize(("side", "quoted", "price"), [(Side.BUY, OFFER, "10.10"), (Side.SELL, BID, "10.00")])
def test_a_side_fully_traded_reserves_before_anything_else_trades(market, side, quoted, price):
    """WAR-2, WAR-3: the investor behind the quote, at the same price, does not trade."""
    market.enter(Side(-side), 5, price)
    order = market.enter(side, 105, price)
    assert market.advance(1) == [Traded(quoted, order, 100, price), Asked(AskReason.FULLY_TRADED)]
    assert market.book.phase is Phase.RESERVED


@pytest.mark.parametrize(
    ("buy", "sell", "size", "price"), [("10.50", "10.40", 5, "10.10"), ("9.60", "9.50", 5, "10.00")]
)
def test_investors_do_not_trade_with_each_other_outside_the_quote(buy, sell, size, price):
    """WAR-4: the one that reaches the quote trades with it instead."""
    market = Desk()
    market.buy(size, buy)
    market.sell(size, sell)
    _, trade = market.quote("10.00", "10.10")
    assert (trade.taker in (BID, OFFER), trade.size, trade.price) == (True, size, price)


def test_no_collar_applies():
    """WAR-4"""
    market = Desk(reference=parse_price("1.00"), collar_percent=Decimal(10))
    market.quote("10.00", "10.10")
    order = market.buy(5)
    assert market.advance(1) == [Traded(OFFER, order, 5, "10.10")]


@pytest.mark.parametrize(("bid", "virtual"), [("10.00", "11.00"), ("1.01", "1.12"), ("0.01", "0.02")])
def test_the_virtual_offer_follows_each_bid(market, bid, virtual):
    """WAR-5: 10% more, rounded up to a tick."""
    market.quote(bid, only=Side.BUY)
    assert (market.boundaries(), market.asks()) == ((bid, virtual), [])


@pytest.mark.parametrize(("bid", "virtual"), [("0.50", "0.55"), ("1.00", "1.02"), ("5.00", "5.25")])
def test_the_virtual_spread_may_be_set_by_band(bid, virtual):
    """WAR-5"""
    bands = [("1", "0.02"), ("5", "0.25")]
    market = Desk(spreads=tuple((parse_price(start), parse_price(spread)) for start, spread in bands))
    market.quote(bid, only=Side.BUY)
    assert market.boundaries() == (bid, virtual)


def test_the_virtual_offer_has_no_size_and_caps_investors(market):
    """WAR-5, WAR-10: the resting 12.00 is moved to the boundary, which only the second seller accepts."""
    market.quote("10.00", only=Side.BUY)
    buy, dear = market.buy(10, "12.00"), market.sell(5, "11.01")
    assert (buy, dear, market.advance(1)) == ([Accepted(buy)], [Accepted(dear)], [])
    sell = market.sell(5, "11.00")
    assert sell == [Accepted(sell), Requested()]
    assert market.advance(1) == [Traded(buy, sell, 5, "11.00")]
    assert market.quote("10.10", only=Side.BUY) == [Quoted(), Traded(buy, dear, 5, "11.11")]


def test_offer_only_lets_investors_trade_down_to_one_tick(market):
    """WAR-6"""
    market.quote(offer="10.10", only=Side.SELL)
    assert market.boundaries() == ("0.01", "10.10")
    buy, sell = market.buy(5, "0.01"), market.sell(5)
    assert market.advance(1) == [Traded(buy, sell, 5, "0.01")]


@pytest.mark.parametrize(("prices", "only"), [(("10.00", None), Side.BUY), ((None, "10.10"), Side.SELL)])
def test_a_two_sided_quote_ends_the_one_sided_state(market, prices, only):
    """WAR-6"""
    market.quote(*prices, only=only)
    assert (market.book.only, market.book.phase) == (only, Phase.CONTINUOUS)
    market.quote("9.00", "9.10")
    assert (market.book.only, market.boundaries()) == (None, ("9.00", "9.10"))


def test_only_the_issuers_disconnection_cancels_the_quote(market):
    """WAR-13"""
    assert market.disconnect("trader") == []
    assert market.disconnect() == [Asked(AskReason.CANCELLED)]
    assert (market.book.phase, market.bids(), market.asks()) == (Phase.RESERVED, [], [])
