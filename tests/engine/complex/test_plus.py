import pytest

from nyxsim.engine.events import End
from nyxsim.engine.orders import Validity
from nyxsim.engine.phases import Phase
from tests.engine.complex.desk import BUY_WRITE, STOCK, A, B, C, legs


def test_the_worked_example(desk):
    """PLS-2, PLS-3"""
    assert desk.derived() == ("0.90", "1.40")
    order = desk.buy(1, "1.50", plus=True)
    assert desk.works_at(order) == "1.35"
    bid, _ = desk.quote(A, "2.10", None)
    assert desk.works_at(order) == "1.25"
    desk.engine.cancel(bid)
    assert desk.works_at(order) == "1.35"
    desk.quote(B, None, "3.70")
    desk.engine.cancel(desk.b_offer)
    assert (desk.works_at(order), desk.prints()) == ("1.50", [])


def test_a_sell_follows_the_derived_bid(desk):
    """PLS-2, PLS-3"""
    order = desk.sell(1, "0.80", plus=True)
    assert desk.works_at(order) == "0.95"
    desk.quote(B, "3.30", None)
    assert (desk.works_at(order), desk.prints()) == ("1.15", [])


def test_it_may_wait(desk):
    """PLS-1, WAI-1: it meets the legs as they are at its release, and queues from then."""
    held = desk.buy(1, "1.50", plus=True, wait=True)
    desk.quote(A, "2.10", None)
    later = desk.buy(1, "1.25")
    desk.advance(1)
    desk.sell(1, "1.25")
    assert (desk.works_at(held), held.filled, later.filled) == ("1.25", 0, 1)


def test_m_is_the_smallest_mpv_of_the_options_where_they_would_trade(desk):
    """PLS-2: C ticks in 0.05 at its bid and in 0.10 at its offer."""
    desk.quote(C, "2.95", "3.00")
    both = legs((1, B), (1, C))
    assert desk.works_at(desk.buy(1, "9.00", both, plus=True), both) == "6.30"
    both = legs((1, B), (-1, C))
    assert desk.works_at(desk.buy(1, "9.00", both, plus=True), both) == "0.40"
    desk.away(STOCK, "80.90", "81.00")
    assert desk.works_at(desk.buy(1, "99.00", BUY_WRITE, plus=True), BUY_WRITE) == "78.95"


def test_a_fraction_of_a_cent_is_rounded_away_from_the_legs(desk):
    """PLS-2: the derived market is 2.805 to 3.015."""
    desk.away(STOCK, "10.01", "10.03")
    half = legs((50, STOCK), (-1, A))
    buy = desk.buy(1, "9.00", half, plus=True)
    assert desk.works_at(buy, half) == "2.96"
    desk.engine.cancel(buy)
    assert desk.works_at(desk.sell(1, "0.00", half, plus=True), half) == "2.86"


@pytest.mark.parametrize(("resting", "incoming"), [(True, True), (True, False), (False, True)])
def test_an_opposite_order_trades_at_once_inside_the_band(desk, resting, incoming):
    """PLS-4, PLS-5: a plain bid of 1.38 is moved to 1.35."""
    desk.buy(1, "1.38", plus=resting)
    assert desk.average(desk.sell(1, "1.00", plus=incoming)) == "1.35"
    assert desk.a_bid.filled == desk.b_bid.filled == 0


@pytest.mark.parametrize(("price", "filled"), [("0.94", 0), ("0.95", 1), ("1.35", 1), ("1.36", 0)])
@pytest.mark.parametrize(("resting", "incoming"), [(True, True), (True, False), (False, True)])
def test_the_price_must_be_m_from_both_sides(desk, resting, incoming, price, filled):
    """PLS-4"""
    desk.buy(1, price, plus=resting)
    assert desk.sell(1, price, plus=incoming).filled == filled


def test_a_market_narrower_than_two_m_holds_them_apart_until_it_widens(bare):
    """PLS-4, PLS-5: the sell is not repriced by the last move, so it is the older."""
    bare.quote(A, "1.00", "1.10")
    bare.away(STOCK, "81.00", "80.95")
    buy, sell = bare.buy(1, "90.00", BUY_WRITE, plus=True), bare.sell(1, "70.00", BUY_WRITE, plus=True)
    assert bare.prints() == []
    bare.away(STOCK, "81.00", "81.20")
    assert bare.average(buy, BUY_WRITE) == bare.average(sell, BUY_WRITE) == "79.95"


@pytest.mark.parametrize(("first", "price"), [("buy", "80.15"), ("sell", "79.75")])
def test_opposite_orders_repriced_together_trade_at_the_older_ones_price(bare, first, price):
    """PLS-5"""
    bare.quote(A, "1.00", "1.10")
    bare.away(STOCK, "81.00", "80.95")
    for side in sorted(("buy", "sell"), key=lambda side: side != first):
        order = getattr(bare, side)(1, "90.00" if side == "buy" else "70.00", BUY_WRITE, plus=True)
    bare.away(STOCK, "80.80", "81.20")
    assert bare.average(order, BUY_WRITE) == price


def test_a_reprice_takes_a_new_time_and_keeps_the_mutual_order(desk):
    """PLS-5"""
    first, second = desk.buy(1, "1.40", plus=True), desk.buy(1, "1.60", plus=True)
    plain = desk.buy(1, "1.25")
    desk.quote(A, "2.10", None)
    for order in (plain, first, second):
        desk.sell(1, "1.25")
        assert order.filled == 1


def test_a_missing_derived_side_sets_no_bound(desk):
    """PLS-5"""
    order = desk.buy(1, "1.50", plus=True)
    desk.engine.cancel(desk.b_offer)
    assert desk.works_at(order) == "1.50"
    assert desk.average(desk.sell(1, "1.00", plus=True)) == "1.50"


def test_an_ioc_trades_in_the_complex_book_or_is_cancelled(desk):
    """PLS-1, PLS-5"""
    desk.sell(2, "1.20")
    order = desk.buy(5, "1.50", plus=True, validity=Validity.IOC)
    assert (order.filled, order.end, desk.b_offer.filled) == (2, End.UNFILLED, 0)


def test_it_follows_one_leg_while_another_is_halted(desk):
    """PLS-3"""
    order = desk.buy(1, "1.50", plus=True)
    desk.phase(B, Phase.HALTED)
    desk.quote(A, "2.10", None)
    desk.phase(B, Phase.CONTINUOUS)
    assert (desk.works_at(order), desk.prints()) == ("1.25", [])
