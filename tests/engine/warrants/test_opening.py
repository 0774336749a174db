"""WAR-11 to WAR-13: pre-opening, the opening and reopening."""

import pytest

from nyxsim.engine.auction import uncrossing
from nyxsim.engine.events import End
from nyxsim.engine.orders import PriceType, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import parse_price
from nyxsim.engine.warrants import AskReason
from tests.engine.harness import Accepted, Ended, Moved, Traded
from tests.engine.warrants.desk import BID, OFFER, Asked, Desk, Quoted

OPENED = Moved(Phase.CONTINUOUS)


def places(market):
    return [market.book.issuer_place(side) for side in Side]


def test_pre_opening_asks_an_issuer_that_has_no_quote():
    """WAR-11"""
    market = Desk()
    assert market.set_phase(Phase.PRE_OPENING) == [Moved(Phase.PRE_OPENING), Asked(AskReason.NO_QUOTE)]
    assert market.quote("10.00", "10.10") == [Quoted()]
    assert market.quote() == [Quoted(), Asked(AskReason.NO_QUOTE)]


def test_nothing_is_kept_for_an_issuer_that_has_never_logged_on():
    """WAR-11"""
    market = Desk(logged_on=False)
    assert market.set_phase(Phase.PRE_OPENING) == [Moved(Phase.PRE_OPENING)]
    assert market.quote("10.00", "10.10") == [Quoted()]


def test_the_quote_counts_in_the_opening_price_which_may_override_it(call):
    """WAR-11"""
    call.quote("10.00", "10.10")
    order = call.buy(60, "10.20")
    assert order == [Accepted(order)]
    assert (uncrossing(call.book), places(call)) == ((parse_price("10.10"), 60), [2, 1])
    call.buy(60, "10.20")
    assert (uncrossing(call.book), places(call)) == ((parse_price("10.20"), 100), [None, None])


def test_only_the_ten_best_limits_have_a_place(call):
    """WAR-11"""
    call.quote("10.00", "10.50")
    for cents in range(1, 10):
        call.buy(5, f"10.0{cents}")
    assert places(call) == [10, 1]
    call.buy(5, "10.10")
    assert places(call) == [None, 1]


def test_orders_crossed_beyond_the_virtual_offer_hide_no_place_once_open(market):
    """WAR-11: there is no opening price in continuous trading."""
    market.quote("10.00", only=Side.BUY)
    market.buy(5, "12.00")
    market.sell(5, "12.00")
    assert places(market) == [2, None]


def test_it_opens_reserved_without_its_issuer(call):
    """WAR-3, WAR-12, WAR-13: the auction is held at the first quote, at the middle of it."""
    buy, sell = call.buy(5, "10.09"), call.sell(5, "10.01")
    assert call.set_phase(Phase.CONTINUOUS) == [OPENED, Asked(AskReason.NO_QUOTE)]
    assert call.book.phase is Phase.RESERVED
    assert call.quote("10.00", "10.10") == [Quoted(), Traded(sell, buy, 5, "10.05")]
    assert call.book.phase is Phase.CONTINUOUS


def test_it_opens_at_either_end_of_the_quote():
    """WAR-12"""
    for side, price in ((Side.BUY, "10.10"), (Side.SELL, "10.00")):
        market = Desk()
        market.set_phase(Phase.PRE_OPENING)
        market.quote("10.00", "10.10")
        order = market.enter(side, 5, price_type=PriceType.MARKET_TO_LIMIT)
        seller, buyer = (OFFER, order) if side is Side.BUY else (order, BID)
        assert market.set_phase(Phase.CONTINUOUS) == [Traded(seller, buyer, 5, price), OPENED]
        assert market.book.phase is Phase.CONTINUOUS


def test_an_opening_price_outside_the_quote_reserves_until_a_quote_holds_it(call):
    """WAR-12, WAR-13"""
    call.quote("10.00", "10.10")
    order = call.buy(150, "10.20")
    assert call.set_phase(Phase.CONTINUOUS) == [OPENED, Asked(AskReason.OPENING_OUTSIDE)]
    assert call.quote("10.05", "10.19") == [Quoted(), Asked(AskReason.OPENING_OUTSIDE)]
    assert (call.book.phase, call.book.indicators.reservations) == (Phase.RESERVED, 1)
    assert call.quote("10.05", "10.19", 200) == [Quoted(), Traded(OFFER, order, 150, "10.19")]
    assert call.book.phase is Phase.CONTINUOUS


def test_an_auction_that_takes_a_whole_side_reserves(call):
    """WAR-1, WAR-3, EUR-1: what is left of the market-on-opening order is a limit at the opening price."""
    call.quote("10.00", "10.10")
    order = call.buy(150, price_type=PriceType.MARKET_TO_LIMIT)
    trade = Traded(OFFER, order, 100, "10.10")
    assert call.set_phase(Phase.CONTINUOUS) == [trade, OPENED, Asked(AskReason.FULLY_TRADED)]
    assert call.bids()[0] == (order.id, 50, "10.10")


def test_with_nothing_crossed_it_opens_without_a_trade(call):
    """WAR-13"""
    call.quote("10.00", "10.10")
    call.buy(5, "10.05")
    assert (call.set_phase(Phase.CONTINUOUS), call.book.phase) == ([OPENED], Phase.CONTINUOUS)


@pytest.mark.parametrize(("prices", "only"), [(("10.00", None), Side.BUY), ((None, "10.00"), Side.SELL)])
def test_a_one_sided_quote_is_itself_the_reference(call, prices, only):
    """WAR-13"""
    call.quote(*prices, only=only)
    buy, sell = call.buy(5), call.sell(5)
    assert call.set_phase(Phase.CONTINUOUS) == [Traded(sell, buy, 5, "10.00"), OPENED]


def test_one_reserved_later_reopens_on_any_quote(market):
    """WAR-13: at the opening this book would have stayed reserved."""
    market.quote()
    order = market.buy(150, "10.20")
    assert market.quote("10.00", "10.10") == [
        Quoted(),
        Traded(order, OFFER, 100, "10.10"),
        Asked(AskReason.FULLY_TRADED),
    ]


def test_the_closing_auction_is_held_only_within_the_quote():
    """WAR-12"""
    for size, inside in ((50, True), (150, False)):
        market = Desk()
        market.quote("10.00", "10.10")
        market.set_phase(Phase.CLOSING_CALL)
        order = market.buy(size, "10.20")
        traded, closed = Traded(OFFER, order, 50, "10.10"), Moved(Phase.CLOSED)
        expected = [traded, closed] if inside else [closed, Ended(order, End.EXPIRED)]
        assert market.set_phase(Phase.CLOSED) == expected
    assert Phase.TRADING_AT_LAST not in market.market.phases
